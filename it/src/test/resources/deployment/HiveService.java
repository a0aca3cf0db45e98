import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.HiveMetaStore;
import org.apache.hadoop.hive.metastore.MetaStoreUtils;
import org.apache.hadoop.hive.metastore.TUGIBasedProcessor;
import org.apache.hadoop.hive.metastore.api.ThriftHiveMetastore;
import org.apache.hadoop.hive.shims.ShimLoader;
import org.apache.hadoop.hive.thrift.TUGIContainingTransport;
import org.apache.thrift.server.TThreadPoolServer;
import org.apache.thrift.transport.TServerSocket;

/** Hive's metastore service, on the database hive_db. Its own main would listen on every address. */
public class HiveService {
  public static void main(String[] args) throws Exception {
    HiveConf conf = new HiveConf(HiveMetaStore.HMSHandler.class);
    conf.set("javax.jdo.option.ConnectionURL", "jdbc:derby:hive_db;create=true");
    conf.set("datanucleus.schema.autoCreateAll", "true");
    conf.set("hive.metastore.schema.verification", "false");
    conf.set("hive.metastore.warehouse.dir", System.getProperty("warehouse"));
    var handler = HiveMetaStore.newRetryingHMSHandler("test", conf, false);
    var socket = new TServerSocket(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    var options = new TThreadPoolServer.Args(socket);
    if (conf.getBoolean("hive.metastore.sasl.enabled", false)) {
      var kerberos =
          ShimLoader.getHadoopThriftAuthBridge()
              .createServer(
                  conf.get("hive.metastore.kerberos.keytab.file"),
                  conf.get("hive.metastore.kerberos.principal"));
      options.transportFactory(
          kerberos.createTransportFactory(MetaStoreUtils.getMetaStoreSaslProperties(conf)));
      options.processor(kerberos.wrapProcessor(new ThriftHiveMetastore.Processor<>(handler)));
    } else {
      options.transportFactory(new TUGIContainingTransport.Factory());
      options.processor(new TUGIBasedProcessor<>(handler));
    }
    new Thread(new TThreadPoolServer(options)::serve).start();
    System.out.println("Listening on " + socket.getServerSocket().getLocalPort());
    System.in.readAllBytes();
    System.exit(0);
  }
}
