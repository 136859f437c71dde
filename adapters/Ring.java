import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A plain hash ring, and all that ringlab needs to test and benchmark it. Put your own ring in its place. */
public class Ring {
    static final String PROMISES = "name=my-java-ring weights any-removal minimal-movement agreement points=100";
    static final TreeMap<byte[], String> points = new TreeMap<>(Arrays::compareUnsigned);
    static MessageDigest md5;

    static byte[] position(String text) {
        return md5.digest(text.getBytes(UTF_8));
    }

    static List<String> answer(String request, List<String> fields) {
        List<String> answers = new ArrayList<>();
        switch (request) {
            case "hello" -> answers.addAll(List.of(("1 time " + PROMISES).split(" ")));
            case "time" -> {
                long start = System.nanoTime();
                answer(fields.get(0), fields.subList(1, fields.size()));
                answers.add(Long.toString(System.nanoTime() - start));
            }
            case "build" -> {
                points.clear();
                for (int field = 0; field < fields.size(); field += 2) {
                    String name = fields.get(field);
                    int weight = Integer.parseInt(fields.get(field + 1));
                    for (int i = 0; i < 100 * weight; i++) points.put(position(name + "#" + i), name);
                }
            }
            default -> {
                for (String key : fields) {
                    Map.Entry<byte[], String> next = points.ceilingEntry(position(key));
                    answers.add((next == null ? points.firstEntry() : next).getValue());
                }
            }
        }
        return answers;
    }

    public static void main(String[] arguments) throws Exception {
        md5 = MessageDigest.getInstance("MD5");
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        PrintStream output = new PrintStream(System.out, true, UTF_8);
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            // The limit of -1 keeps an empty key at the end of the line.
            List<String> fields = List.of(line.split("\t", -1));
            List<String> answers = answer(fields.get(0), fields.subList(1, fields.size()));
            answers.add(0, "ok");
            output.print(String.join("\t", answers) + "\n");
            output.flush();
        }
    }
}
