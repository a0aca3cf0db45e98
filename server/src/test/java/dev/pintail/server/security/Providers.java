package dev.pintail.server.security;

import javax.security.sasl.AuthenticationException;
import org.apache.hadoop.conf.Configured;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hive.service.auth.PasswdAuthenticationProvider;

/** Password checkers in each of the shapes that HiveServer2 accepts. */
final class Providers {
  private Providers() {}

  private static void expect(String wanted, String password) throws AuthenticationException {
    if (!wanted.equals(password)) {
      throw new AuthenticationException(password + " is not the password");
    }
  }

  static final class Plain implements PasswdAuthenticationProvider {
    @Override
    public void Authenticate(String user, String password) throws AuthenticationException {
      if (user.equals("bug")) {
        throw new NoClassDefFoundError("some/Library");
      }
      expect("pw-" + user, password);
    }
  }

  public record WithHiveConf(HiveConf conf) implements PasswdAuthenticationProvider {
    @Override
    public void Authenticate(String user, String password) throws AuthenticationException {
      expect(conf.get("hive.example.prefix") + user, password);
    }
  }

  static final class Configurable extends Configured implements PasswdAuthenticationProvider {
    @Override
    public void Authenticate(String user, String password) throws AuthenticationException {
      expect(getConf().get("hive.example.prefix") + user, password);
    }
  }
}
