// Speaks the protocol of harness/engines.py for an engine on the JVM.
import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.util.ArrayList;

public class JvmPeer {
    interface Engine {
        String evaluate(String expression) throws Exception;
    }

    interface Loader {
        Engine load(String file) throws Exception;
    }

    static String jsonDoc(String file) {
        return "json-doc('" + new File(file).toURI().toString().replace("'", "''") + "')";
    }

    static boolean isXQuery(String text) { return text.startsWith("xquery "); }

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

    static void serve(Loader loader, String[] args) throws Exception {
        double start = now();
        var engine = loader.load(args[1]);
        System.out.println(now() - start);
        var lines = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = lines.readLine()) != null;)
            System.out.println(measure(engine, line, Double.parseDouble(args[0]) * 1e3));
        System.exit(0);
    }
}
