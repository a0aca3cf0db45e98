import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/** A name node and a data node on loopback, with the site files of the working folder. */
public class HdfsCluster {
  public static void main(String[] args) throws Exception {
    org.apache.log4j.BasicConfigurator.configure();
    org.apache.log4j.Logger.getRootLogger().setLevel(org.apache.log4j.Level.WARN);
    DefaultMetricsSystem.setMiniClusterMode(true);
    Configuration conf = new HdfsConfiguration();
    conf.set("hadoop.tmp.dir", System.getProperty("user.dir") + "/data");
    conf.set("fs.defaultFS", "hdfs://127.0.0.1:0");
    for (String address :
        new String[] {
          "namenode.http-address", "datanode.address", "datanode.http.address", "datanode.ipc.address"
        }) {
      conf.set("dfs." + address, "127.0.0.1:0");
    }
    conf.set("dfs.datanode.hostname", "localhost");
    NameNode.format(conf);
    int port = new NameNode(conf).getNameNodeAddress().getPort();
    conf.set("fs.defaultFS", "hdfs://127.0.0.1:" + port);
    DataNode data = DataNode.createDataNode(new String[0], conf);
    while (!data.isDatanodeFullyStarted()) {
      Thread.sleep(50);
    }
    System.out.println("Listening on " + port);
    System.in.readAllBytes();
    System.exit(0);
  }
}
