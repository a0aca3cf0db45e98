package dev.pintail.server.security;

import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Properties;

/** Hive JDBC 4, in a class loader of its own. */
public final class HiveJdbc {
  private static final Driver DRIVER = load();

  private HiveJdbc() {}

  public static Connection connect(String url, String user, String password) throws SQLException {
    Properties login = new Properties();
    login.setProperty("user", user);
    login.setProperty("password", password);
    ClassLoader before = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(DRIVER.getClass().getClassLoader());
    try {
      return DRIVER.connect(url, login);
    } finally {
      Thread.currentThread().setContextClassLoader(before);
    }
  }

  private static Driver load() {
    try {
      URL[] jar = {Path.of("test-driver.jar").toUri().toURL()};
      return new URLClassLoader(jar, ClassLoader.getPlatformClassLoader())
          .loadClass("org.apache.hive.jdbc.HiveDriver")
          .asSubclass(Driver.class)
          .getConstructor()
          .newInstance();
    } catch (MalformedURLException | ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
