// When: Two nodes have a point at the same position, and hosts list them in different orders.
// How likely: With 160 points of 32 bits for each node, about 2.9% of clusters of 100 nodes have such a pair, and 95% of those of 1,000. It then concerns the keys of one point.
// Way round: Sort the list of addresses on every host.
// Not promised: It says nothing of the order of the list, though clients that share nodes rely on it.

import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.IntStream;
import net.spy.memcached.*;

class Agreement {
    /** A node that has an address and no connection. */
    static MemcachedNode node(String host) {
        InetSocketAddress address = new InetSocketAddress(host, 11211);
        return (MemcachedNode) Proxy.newProxyInstance(Agreement.class.getClassLoader(), new Class<?>[] {MemcachedNode.class},
            (node, method, with) -> method.getName().equals("hashCode") ? (Object) address.hashCode() : address);
    }

    public static void main(String[] arguments) {
        MemcachedNode a = node("10.0.2.161"), b = node("10.0.2.53");
        NodeLocator one = new KetamaNodeLocator(List.of(a, b), DefaultHashAlgorithm.KETAMA_HASH);
        NodeLocator other = new KetamaNodeLocator(List.of(b, a), DefaultHashAlgorithm.KETAMA_HASH);
        long differing = IntStream.range(0, 100000).filter(key -> one.getPrimary("key-" + key) != other.getPrimary("key-" + key)).count();
        if (differing == 0) throw new AssertionError("the two orders agree");
        System.out.println("With just these two nodes, the two orders differ on " + differing / 1000.0 + "% of the keys.");
    }
}
