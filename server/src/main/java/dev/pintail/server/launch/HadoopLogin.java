package dev.pintail.server.launch;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;

/** Applies {@code --principal} and {@code --keytab}: this process's own login to Hadoop. */
final class HadoopLogin {
  private static final String AUTHENTICATION = "hadoop.security.authentication";

  private HadoopLogin() {}

  static void ifConfigured(Map<String, String> spark) {
    String principal = spark.get(Flag.PRINCIPAL.setting());
    String keytab = spark.get(Flag.KEYTAB.setting());
    if (principal == null && keytab == null) {
      return;
    }
    if (principal == null || keytab == null) {
      throw new LaunchException("Give --principal and --keytab together.");
    }
    if (!Files.isReadable(Path.of(keytab))) {
      throw new LaunchException("Cannot read the --keytab " + keytab + ".");
    }
    Configuration hadoop = Startup.hadoopConfiguration(spark);
    if (!hadoop.getTrimmed(AUTHENTICATION, "").equalsIgnoreCase("kerberos")) {
      throw new LaunchException(
          "--principal applies only if core-site.xml sets " + AUTHENTICATION + " to kerberos.");
    }
    try {
      UserGroupInformation.setConfiguration(hadoop);
      UserGroupInformation.loginUserFromKeytab(principal, keytab);
    } catch (IOException | IllegalArgumentException e) {
      throw new LaunchException("Cannot log in as " + principal + ": " + e.getMessage(), e);
    }
  }
}
