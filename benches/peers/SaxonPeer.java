// Usage: SaxonPeer SECONDS FILE|-
import java.io.File;
import java.util.List;

public class SaxonPeer {
    static JvmPeer.Engine load(String file) throws Exception {
        var saxon = new net.sf.saxon.s9api.Processor(false);
        var compiler = saxon.newXPathCompiler();
        for (String prefix : List.of("map", "array", "math"))
            compiler.declareNamespace(prefix, "http://www.w3.org/2005/xpath-functions/" + prefix);
        var input = file.equals("-") ? null
            : file.endsWith(".json") ? compiler.evaluateSingle(JvmPeer.jsonDoc(file), null)
            : saxon.newDocumentBuilder().build(new File(file));
        var queries = saxon.newXQueryCompiler();
        return expression -> {
            if (!JvmPeer.isXQuery(expression)) return compiler.evaluateSingle(expression, input).getStringValue();
            var query = queries.compile(expression).load();
            query.setContextItem(input);
            return query.evaluateSingle().getStringValue();
        };
    }

    public static void main(String[] args) throws Exception {
        JvmPeer.serve(SaxonPeer::load, args);
    }
}
