//! An HTTP service that runs strangers' queries on strangers' documents.
//!
//! ```sh
//! cargo run -p xpath4 --example service
//! curl --data '<a><b/><b/></a>' 'http://127.0.0.1:8040/?query=count(//b)'
//! ```

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Query, State};
use axum::http::StatusCode;
use axum::{Router, routing};
use xpath4::{Cache, Compiler, ErrorKind, Limits, Loader, Method, Sandbox, Serializer};

/// How many queries run at once. Each of them may use the whole memory limit.
const WORKERS: usize = 4;

struct Service {
    cache: Cache,
    compiler: Compiler,
    limits: Limits,
    sandbox: Sandbox,
}

fn main() -> io::Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 8040))?;
    println!("listening on http://{}", listener.local_addr()?);
    serve(listener)
}

fn serve(listener: TcpListener) -> io::Result<()> {
    let service = Service {
        cache: Cache::new(32 << 20),
        compiler: Compiler::new().any_namespace().max_length(16 << 10),
        limits: Limits::new().timeout(Duration::from_secs(1)).max_memory(64 << 20),
        // Queries can read this resource and nothing else.
        sandbox: Sandbox::new().resource("app:/rates", r#"{"EUR": 1, "NOK": 11.5}"#),
    };
    let router = Router::new()
        .route("/", routing::post(handle))
        .layer(DefaultBodyLimit::max(4 << 20))
        .with_state(Arc::new(service));
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(WORKERS)
        .build()?
        .block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}

async fn handle(
    State(service): State<Arc<Service>>,
    Query(mut parameters): Query<HashMap<String, String>>,
    body: Bytes,
) -> (StatusCode, String) {
    let Some(expression) = parameters.remove("query") else {
        return (StatusCode::BAD_REQUEST, "the parameter \"query\" is missing".into());
    };
    // Evaluation blocks, so it stays off the thread that serves connections.
    match tokio::task::spawn_blocking(move || service.answer(&expression, &body)).await {
        Ok(Ok(text)) => (StatusCode::OK, text),
        Ok(Err(error)) => {
            let status = match error.kind() {
                ErrorKind::Static | ErrorKind::Input => StatusCode::BAD_REQUEST,
                _ => StatusCode::UNPROCESSABLE_ENTITY,
            };
            (status, format!("{}: {}", error.code(), error.message()))
        }
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()),
    }
}

impl Service {
    /// Compiles, parses, evaluates and serializes, all under one deadline and one memory budget.
    fn answer(&self, expression: &str, body: &[u8]) -> xpath4::Result<String> {
        self.limits.run(|| {
            let query = self.cache.compile(&self.compiler, expression)?;
            let document = Loader::new().parse_bytes(body)?;
            let result = query.evaluation().context(document).sandbox(&self.sandbox).evaluate()?;
            Serializer::new().method(Method::Adaptive).to_string(result)
        })
    }
}
