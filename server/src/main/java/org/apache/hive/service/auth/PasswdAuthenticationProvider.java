package org.apache.hive.service.auth;

import javax.security.sasl.AuthenticationException;

/**
 * What a class in {@code hive.server2.custom.authentication.class} implements. It is declared here
 * so that classes written for HiveServer2 load without Hive's server on the class path.
 */
public interface PasswdAuthenticationProvider {
  /** Returns to let the user in, and throws to refuse. */
  void Authenticate(String user, String password) throws AuthenticationException;
}
