package dev.pintail.server.security;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A self-signed key for localhost, and a store that holds only its certificate. */
record KeyStores(Path keys, Path trust) {
  static final String PASSWORD = "store-hunter2";

  static KeyStores create(Path folder) throws Exception {
    KeyStores stores = new KeyStores(folder.resolve("keys.p12"), folder.resolve("trust.jks"));
    String options = "-genkeypair -alias key -keyalg EC -dname CN=localhost -ext san=dns:localhost";
    ProcessBuilder keytool = new ProcessBuilder(System.getProperty("java.home") + "/bin/keytool");
    keytool.command().addAll(List.of(options.split(" ")));
    keytool.command().addAll(List.of("-storepass", PASSWORD, "-keystore", stores.keys.toString()));
    assertThat(keytool.start().waitFor()).isZero();

    KeyStore trust = KeyStore.getInstance("JKS");
    trust.load(null, null);
    trust.setCertificateEntry("key", read(stores.keys).getCertificate("key"));
    try (OutputStream out = Files.newOutputStream(stores.trust)) {
      trust.store(out, PASSWORD.toCharArray());
    }
    return stores;
  }

  /** Serves the key, and trusts it. */
  SSLContext context() throws Exception {
    KeyManagerFactory own = KeyManagerFactory.getInstance("PKIX");
    own.init(read(keys), PASSWORD.toCharArray());
    TrustManagerFactory trusted = TrustManagerFactory.getInstance("PKIX");
    trusted.init(read(trust));
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(own.getKeyManagers(), trusted.getTrustManagers(), null);
    return context;
  }

  private static KeyStore read(Path file) throws Exception {
    return KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
  }
}
