import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import net.spy.memcached.DefaultHashAlgorithm;
import net.spy.memcached.KetamaNodeLocator;
import net.spy.memcached.MemcachedNode;
import net.spy.memcached.util.DefaultKetamaNodeLocatorConfiguration;

/** The Java libraries of the scorecard: Libraries NAME. Neither opens a connection, or looks up a name. */
public class Libraries {
    /** Guava's jump hash, which numbers the nodes. */
    static UnaryOperator<String> guava(List<String> names) {
        return key -> names.get(Hashing.consistentHash(Hashing.murmur3_128().hashString(key, UTF_8), names.size()));
    }

    /** spymemcached's ketama. A node stands in for a connection, and its points are labelled by its name. */
    static UnaryOperator<String> spymemcached(List<String> names) {
        List<MemcachedNode> nodes = new ArrayList<>();
        for (String name : names) {
            Class<?>[] type = {MemcachedNode.class};
            nodes.add((MemcachedNode) Proxy.newProxyInstance(Libraries.class.getClassLoader(), type, (node, method, with) -> name));
        }
        KetamaNodeLocator ring = new KetamaNodeLocator(nodes, DefaultHashAlgorithm.KETAMA_HASH, new DefaultKetamaNodeLocatorConfiguration() {
            @Override
            public String getKeyForNode(MemcachedNode node, int repetition) {
                return node + "-" + repetition;
            }
        });
        return key -> ring.getPrimary(key).toString();
    }

    public static void main(String[] arguments) throws Exception {
        boolean isGuava = arguments[0].equals("guava");
        String promises = isGuava ? "about=33.7.1 even" : "about=2.12.3 any-removal agreement points=160";
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        PrintStream output = new PrintStream(System.out, true, UTF_8);
        UnaryOperator<String> ring = null;
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] fields = line.split("\t", -1);
            List<String> answers = new ArrayList<>(List.of("ok"));
            switch (fields[0]) {
                case "hello" -> answers.addAll(List.of(("1 name=" + arguments[0] + " minimal-movement " + promises).split(" ")));
                case "build" -> {
                    List<String> names = new ArrayList<>();
                    for (int field = 1; field < fields.length; field += 2) names.add(fields[field]);
                    ring = isGuava ? guava(names) : spymemcached(names);
                }
                default -> {
                    for (int field = 1; field < fields.length; field++) answers.add(ring.apply(fields[field]));
                }
            }
            output.print(String.join("\t", answers) + "\n");
            output.flush();
        }
    }
}
