import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.metastore.DefaultPartitionExpressionProxy;
import org.apache.hadoop.hive.metastore.IHMSHandler;
import org.apache.hadoop.hive.metastore.TUGIBasedProcessor;
import org.apache.hadoop.hive.metastore.conf.MetastoreConf;
import org.apache.hadoop.hive.metastore.security.TUGIContainingTransport;
import org.apache.thrift.server.TThreadPoolServer;
import org.apache.thrift.transport.TServerSocket;

/**
 * The metastore service of Hive 3 or 4, on a database in memory. Its own main would listen on every
 * address.
 */
public class StandaloneHiveService {
  private static final String PACKAGE = "org.apache.hadoop.hive.metastore.";

  public static void main(String[] args) throws Exception {
    Configuration conf = MetastoreConf.newMetastoreConf();
    conf.set("javax.jdo.option.ConnectionURL", "jdbc:derby:memory:hive_db;create=true");
    // The jars have no schema scripts. A table that is made on first use can deadlock with its user.
    conf.set("datanucleus.schema.autoCreateAll", "true");
    conf.set("datanucleus.autoStartMechanism", "MetaData");
    conf.set("datanucleus.autoStartMetaDataFiles", "package.jdo");
    conf.set("metastore.schema.verification", "false");
    conf.set("metastore.warehouse.dir", System.getProperty("warehouse"));
    // The defaults name classes of Hive's query engine.
    conf.set("metastore.expression.proxy", DefaultPartitionExpressionProxy.class.getName());
    conf.set("metastore.task.threads.always", PACKAGE + "events.EventCleanerTask");
    var socket = new TServerSocket(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    var options = new TThreadPoolServer.Args(socket);
    options.transportFactory(new TUGIContainingTransport.Factory());
    options.processor(new TUGIBasedProcessor<>(handler(conf)));
    new Thread(new TThreadPoolServer(options)::serve).start();
    System.out.println("Listening on " + socket.getServerSocket().getLocalPort());
    System.in.readAllBytes();
    System.exit(0);
  }

  /** Hive 4 has other names for the same two classes. */
  private static IHMSHandler handler(Configuration conf) throws Exception {
    boolean four = IHMSHandler.class.getResource("HMSHandler.class") != null;
    Object plain =
        Class.forName(PACKAGE + (four ? "HMSHandler" : "HiveMetaStore$HMSHandler"))
            .getConstructor(String.class, Configuration.class)
            .newInstance("test", conf);
    return (IHMSHandler)
        Class.forName(PACKAGE + (four ? "HMSHandlerProxyFactory" : "RetryingHMSHandler"))
            .getMethod("getProxy", Configuration.class, IHMSHandler.class, boolean.class)
            .invoke(null, conf, plain, false);
  }
}
