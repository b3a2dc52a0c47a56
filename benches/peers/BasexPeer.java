// Usage: BasexPeer SECONDS FILE|-
import java.io.File;

public class BasexPeer {
    static JvmPeer.Engine load(String file) throws Exception {
        var context = new org.basex.core.Context();
        var input = file.equals("-") ? null
            : file.endsWith(".json") ? new org.basex.query.QueryProcessor(JvmPeer.jsonDoc(file), context).value()
            : new org.basex.query.value.node.DBNode(org.basex.io.IO.get(file));
        return expression -> {
            var text = JvmPeer.isXQuery(expression) ? expression : "string(" + expression + ")";
            try (var query = new org.basex.query.QueryProcessor(text, context)) {
                if (input != null) query.context(input);
                return (String) query.value().toJava();
            }
        };
    }

    public static void main(String[] args) throws Exception {
        JvmPeer.serve(BasexPeer::load, args);
    }
}
