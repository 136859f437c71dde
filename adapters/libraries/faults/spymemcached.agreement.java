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
        IntStream.range(0, 2000).filter(key -> one.getPrimary("key-" + key) != other.getPrimary("key-" + key)).findAny().orElseThrow();
    }
}
