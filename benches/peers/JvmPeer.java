// Usage: JvmPeer saxon|basex SECONDS FILE|-. Speaks the protocol of harness/engines.py.
import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.List;

public class JvmPeer {
    interface Engine {
        String evaluate(String expression) throws Exception;
    }

    static String jsonDoc(String file) {
        return "json-doc('" + new File(file).toURI().toString().replace("'", "''") + "')";
    }

    static Engine saxon(String file) throws Exception {
        var saxon = new net.sf.saxon.s9api.Processor(false);
        var compiler = saxon.newXPathCompiler();
        for (String prefix : List.of("map", "array", "math"))
            compiler.declareNamespace(prefix, "http://www.w3.org/2005/xpath-functions/" + prefix);
        var input = file.equals("-") ? null
            : file.endsWith(".json") ? compiler.evaluateSingle(jsonDoc(file), null)
            : saxon.newDocumentBuilder().build(new File(file));
        return expression -> compiler.evaluateSingle(expression, input).getStringValue();
    }

    static Engine basex(String file) throws Exception {
        var context = new org.basex.core.Context();
        var input = file.equals("-") ? null
            : file.endsWith(".json") ? new org.basex.query.QueryProcessor(jsonDoc(file), context).value()
            : new org.basex.query.value.node.DBNode(org.basex.io.IO.get(file));
        return expression -> {
            try (var query = new org.basex.query.QueryProcessor("string(" + expression + ")", context)) {
                if (input != null) query.context(input);
                return (String) query.value().toJava();
            }
        };
    }

    static double now() { return System.nanoTime() / 1e6; }

    // The first half of the runs warms the JIT up.
    static String measure(Engine engine, String expression, double milliseconds) throws Exception {
        var times = new ArrayList<Double>();
        String result = null;
        for (double begun = now(); times.isEmpty() || now() - begun < milliseconds;) {
            double start = now();
            result = engine.evaluate(expression);
            times.add(now() - start);
        }
        var warm = times.subList(times.size() / 2, times.size()).stream().sorted().toList();
        return times.get(0) + " " + warm.get(warm.size() / 2) + " " + result;
    }

    public static void main(String[] args) throws Exception {
        double start = now();
        var engine = args[0].equals("saxon") ? saxon(args[2]) : basex(args[2]);
        System.out.println(now() - start);
        var lines = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = lines.readLine()) != null;)
            System.out.println(measure(engine, line, Double.parseDouble(args[1]) * 1e3));
        System.exit(0);
    }
}
