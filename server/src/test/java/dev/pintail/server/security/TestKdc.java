package dev.pintail.server.security;

import com.sun.security.auth.module.Krb5LoginModule;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import javax.security.auth.Subject;
import javax.security.auth.kerberos.KerberosTicket;
import org.apache.kerby.kerberos.kerb.KrbCodec;
import org.apache.kerby.kerberos.kerb.KrbException;
import org.apache.kerby.kerberos.kerb.common.EncryptionUtil;
import org.apache.kerby.kerberos.kerb.server.SimpleKdcServer;
import org.apache.kerby.kerberos.kerb.type.KerberosTime;
import org.apache.kerby.kerberos.kerb.type.base.EncryptionKey;
import org.apache.kerby.kerberos.kerb.type.base.KeyUsage;
import org.apache.kerby.kerberos.kerb.type.ticket.EncTicketPart;
import org.apache.kerby.kerberos.kerb.type.ticket.Ticket;

/** A KDC on loopback, which becomes this JVM's. */
final class TestKdc implements AutoCloseable {
  static final String REALM = "@EXAMPLE.COM";

  private final SimpleKdcServer kdc = new SimpleKdcServer();
  private final Path folder;

  TestKdc(Path folder) throws Exception {
    this.folder = folder;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      kdc.setKdcTcpPort(free.getLocalPort());
    }
    kdc.setKdcHost("localhost");
    kdc.setAllowUdp(false);
    kdc.setWorkDir(folder.toFile());
    kdc.init();
    kdc.start();
  }

  /** Adds a principal, and returns its keytab. */
  Path add(String name) throws KrbException {
    kdc.createAndExportPrincipals(keytabOf(name).toFile(), name + REALM);
    return keytabOf(name);
  }

  /** Gives a principal new keys, and its keytab only those. */
  void rotate(String name) throws Exception {
    kdc.getKadmin().updateKeys(name + REALM);
    Files.delete(keytabOf(name));
    kdc.exportPrincipal(name + REALM, keytabOf(name).toFile());
  }

  Subject logIn(String name) throws Exception {
    Subject subject = new Subject();
    Krb5LoginModule login = new Krb5LoginModule();
    login.initialize(
        subject,
        null,
        Map.of(),
        Map.of(
            "refreshKrb5Config",
            "true",
            "useKeyTab",
            "true",
            "doNotPrompt",
            "true",
            "principal",
            name + REALM,
            "keyTab",
            keytabOf(name).toString()));
    login.login();
    login.commit();
    return subject;
  }

  /**
   * Issues a client's ticket for a service again with another end, of which the client is not told.
   */
  void redate(Subject client, String service, Instant end) throws Exception {
    KerberosTicket old =
        client.getPrivateCredentials(KerberosTicket.class).stream()
            .filter(each -> each.getServer().getName().equals(service + REALM))
            .findFirst()
            .orElseThrow();
    Ticket ticket = KrbCodec.decode(old.getEncoded(), Ticket.class);
    EncryptionKey key =
        kdc.getKadmin()
            .getPrincipal(service + REALM)
            .getKey(ticket.getEncryptedEncPart().getEType());
    EncTicketPart part =
        EncryptionUtil.unseal(
            ticket.getEncryptedEncPart(), key, KeyUsage.KDC_REP_TICKET, EncTicketPart.class);
    part.setEndTime(new KerberosTime(end.toEpochMilli()));
    ticket.setEncryptedEncPart(EncryptionUtil.seal(part, key, KeyUsage.KDC_REP_TICKET));
    client.getPrivateCredentials().remove(old);
    client
        .getPrivateCredentials()
        .add(
            new KerberosTicket(
                KrbCodec.encode(ticket),
                old.getClient(),
                old.getServer(),
                old.getSessionKey().getEncoded(),
                old.getSessionKeyType(),
                old.getFlags(),
                old.getAuthTime(),
                old.getStartTime(),
                old.getEndTime(),
                old.getRenewTill(),
                null));
  }

  @Override
  public void close() throws KrbException {
    kdc.stop();
  }

  private Path keytabOf(String name) {
    return folder.resolve(name.replace('/', '-') + ".keytab");
  }
}
