package dev.pintail.server.auth.kerberos;

import dev.pintail.server.config.ServerConfig;
import dev.pintail.server.config.Setting;
import java.io.File;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Locale;
import javax.security.auth.kerberos.KerberosPrincipal;
import javax.security.auth.kerberos.KeyTab;

/** Finds a service's keys. */
public final class ServiceKeys {
  private static final String THIS_HOST = "/_HOST";

  private ServiceKeys() {}

  /** Puts this machine's full name in the place of {@code _HOST}. */
  public static String resolveHost(String principal) {
    if (!principal.contains(THIS_HOST + "@") && !principal.endsWith(THIS_HOST)) {
      return principal;
    }
    try {
      String host = InetAddress.getLocalHost().getCanonicalHostName().toLowerCase(Locale.ROOT);
      return principal.replace(THIS_HOST, "/" + host);
    } catch (UnknownHostException e) {
      throw ServerConfig.invalid("This machine has no name for _HOST in " + principal + ".", e);
    }
  }

  /** Java reads the file again whenever it has changed, so new keys need no restart. */
  static KeyTab keytab(ServerConfig config, Setting<String> principalKey, Setting<String> fileKey) {
    String name = resolveHost(config.require(principalKey, "KERBEROS"));
    File file = new File(config.require(fileKey, "KERBEROS")).getAbsoluteFile();
    KerberosPrincipal principal;
    try {
      principal = new KerberosPrincipal(name);
    } catch (IllegalArgumentException e) {
      throw ServerConfig.invalid("Cannot use " + principalKey.key() + ": " + e.getMessage(), e);
    }
    if (!principal.getName().matches("[^/@]+/[^/@]+@.+")) {
      throw ServerConfig.invalid(principalKey.key() + " must have the form service/host@REALM.");
    }
    if (!file.isFile() || !file.canRead()) {
      throw ServerConfig.invalid("Cannot read %s, the file in %s.".formatted(file, fileKey.key()));
    }
    KeyTab keytab = KeyTab.getInstance(principal, file);
    if (keytab.getKeys(principal).length == 0) {
      throw ServerConfig.invalid(
          "%s has no usable key for %s. Check %s and %s."
              .formatted(file, principal, fileKey.key(), principalKey.key()));
    }
    return keytab;
  }
}
