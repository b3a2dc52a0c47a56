//! Runs html5ever, which cannot fail, so that limits still stop it.

use std::cell::{OnceCell, RefCell};

use html5ever::TokenizerResult;
use html5ever::interface::TreeSink;
use html5ever::tokenizer::{
    BufferQueue, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts,
};
use html5ever::tree_builder::{TreeBuilder, TreeBuilderOpts};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Error, Node, Result, bail};

use super::dom::Id;
use super::sink::Sink;
use super::{Options, charset, convert};
use crate::encoding::Encoding;
use crate::xml::Limits;

/// Bytes that the tokenizer gets between two looks at the budget.
const CHUNK: usize = 4 << 10;
/// html5ever counts the bytes of a text, and the tree its nodes, in 32 bits.
const MAX_SIZE: usize = 1 << 30;

pub enum Outcome {
    Document(Node),
    /// The page names another encoding than the tentative one, and must be decoded again.
    Declares(Encoding),
}

pub fn run(text: &str, mut tentative: Option<Encoding>, options: &Options) -> Result<Outcome> {
    Limits { max_size: MAX_SIZE, ..Limits::default() }.check_size(text.len())?;
    let _text_charge = Charge::new(text.len());
    let settings = TreeBuilderOpts {
        scripting_enabled: false,
        exact_errors: options.fail_on_error,
        ..TreeBuilderOpts::default()
    };
    let builder = TreeBuilder::new(Sink::new(), settings);
    let guard = Guard { builder, options, failure: OnceCell::new(), charge: RefCell::default() };
    let tokenizer =
        Tokenizer::new(guard, TokenizerOpts { discard_bom: false, ..Default::default() });
    let (queue, mut rest) = (BufferQueue::default(), text);
    while !rest.is_empty() && tokenizer.sink.failure.get().is_none() {
        budget::check()?;
        let chunk;
        (chunk, rest) = rest.split_at(rest.floor_char_boundary(CHUNK));
        queue.push_back(chunk.into());
        loop {
            match tokenizer.feed(&queue) {
                TokenizerResult::Done => break,
                TokenizerResult::Script(_) => {}
                TokenizerResult::EncodingIndicator(label) => {
                    if let Some(declared) = charset::declared(&label)
                        && tentative.take().is_some_and(|tried| tried != declared)
                    {
                        return Ok(Outcome::Declares(declared));
                    }
                }
            }
        }
    }
    tokenizer.end();
    let Guard { builder, failure, charge: _dom_charge, .. } = tokenizer.sink;
    if let Some(error) = failure.into_inner() {
        return Err(error);
    }
    convert::to_tree(&builder.sink.finish(), text.len(), options).map(Outcome::Document)
}

/// Stands between the tokenizer and the tree builder, and drops all tokens after a failure.
struct Guard<'a> {
    builder: TreeBuilder<Id, Sink>,
    options: &'a Options,
    failure: OnceCell<Error>,
    charge: RefCell<Charge>,
}

impl Guard<'_> {
    fn check(&self) -> Result<()> {
        let sink = &self.builder.sink;
        let dom = sink.dom.borrow();
        if dom.depth as usize > self.options.max_depth {
            return Err(self
                .options
                .limits()
                .too_deep()
                .context(format!("line {}", sink.line.get())));
        }
        if let Some((line, problem)) = sink.first_error.get().filter(|_| self.options.fail_on_error)
        {
            bail!(FODC0011, "line {line}: {problem}");
        }
        Limits { max_size: MAX_SIZE, ..Limits::default() }.check_size(dom.len())?;
        self.charge.borrow_mut().grow_to(dom.bytes)?;
        budget::spend(1 + sink.steps.take())
    }
}

impl TokenSink for Guard<'_> {
    type Handle = Id;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<Id> {
        if self.failure.get().is_some() {
            return TokenSinkResult::Continue;
        }
        self.builder.sink.line.set(line as u32);
        if matches!(token, Token::TagToken(_)) {
            // A tag may be compared with each open formatting element, which the sink is not told.
            budget::note(self.builder.sink.dom.borrow().depth as usize);
        }
        let result = self.builder.process_token(token, line);
        if let Err(error) = self.check() {
            self.failure.get_or_init(|| error);
        }
        result
    }

    fn end(&self) {
        self.builder.end();
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}
