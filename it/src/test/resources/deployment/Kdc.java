import java.io.File;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.apache.kerby.kerberos.kerb.server.SimpleKdcServer;

/** A KDC on loopback. It leaves services.keytab and pintail.keytab in the working folder. */
public class Kdc {
  public static void main(String[] args) throws Exception {
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    SimpleKdcServer kdc = new SimpleKdcServer();
    kdc.setWorkDir(new File(System.getProperty("user.dir")));
    kdc.setKdcRealm("EXAMPLE.COM");
    kdc.setKdcHost("127.0.0.1");
    kdc.setAllowUdp(false);
    kdc.setKdcTcpPort(port);
    kdc.init();
    kdc.start();
    kdc.createAndExportPrincipals(
        new File("services.keytab"), "hdfs/localhost", "hive/localhost", "HTTP/localhost");
    kdc.createAndExportPrincipals(new File("pintail.keytab"), "pintail");
    System.out.println("Listening on " + port);
    System.in.readAllBytes();
    System.exit(0);
  }
}
