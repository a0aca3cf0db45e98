package dev.pintail.it.security;

import static dev.pintail.it.security.SecureSite.SECRET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.Processes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivilegedExceptionAction;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import javax.security.auth.Subject;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged server with TLS, Kerberos and a password checker, set up through its site files. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SecureModeIT {
  private static SecureSite site;

  @BeforeAll
  static void start() throws Exception {
    site = new SecureSite();
  }

  @AfterAll
  static void stopAndReadTheLog() throws Exception {
    site.close();
    assertThat(site.server.log()).contains("Opened session").doesNotContain(SECRET);
  }

  @Test
  void currentUserIsWhoeverLoggedIn() throws Exception {
    Subject kim = site.logInToKerberos("Kim");
    for (String url : List.of(site.server.jdbcUrl(), site.server.httpUrl())) {
      PrivilegedExceptionAction<Connection> withTicket =
          () -> DriverManager.getConnection(site.trusting(url) + ";kerberosAuthType=fromSubject");
      String proxied = passwordUrl(url) + ";hive.server2.proxy.user=";

      assertThat(userOf(Subject.doAs(kim, withTicket))).isEqualTo("kim");
      assertThat(userOf(connect(passwordUrl(url), "bob"))).isEqualTo("bob");
      assertThat(userOf(connect(proxied + "ann", "hue"))).isEqualTo("ann");
      assertThatThrownBy(() -> connect(proxied + "root", "hue"))
          .hasMessageContaining("hadoop.proxyuser");
      assertThatThrownBy(() -> DriverManager.getConnection(passwordUrl(url), "root", SECRET))
          .isInstanceOf(SQLException.class);
    }
  }

  @Test
  void beelineConnects() {
    String url = passwordUrl(site.server.jdbcUrl());

    assertThat(
            site.server
                .script("bin/beeline", "-u", url, "-n", "bob", "-p", "bob-" + SECRET)
                .args("-e", "SELECT upper(current_user())")
                .run()
                .succeeded()
                .out())
        .contains("BOB");
  }

  @Test
  void onlyAnAdminLoadsCodeOrReadsTheServersFiles() throws Exception {
    Path shared = Files.writeString(site.folder.resolve("data/shared.txt"), "for all");
    List<String> statements =
        List.of(
            "ADD JAR '" + site.folder.resolve("checker.jar") + "'",
            "SELECT length FROM binaryFile.`" + site.keytab + "`",
            "SELECT length FROM binaryFile.`" + site.keyStore + "`",
            "SELECT length FROM binaryFile.`" + site.folder.resolve("conf/hive-site.xml") + "`",
            "SELECT length FROM binaryFile.`" + site.folder.resolve("logs") + "`");
    try (Connection ann = connect("ann");
        Connection root = connect("root")) {
      assertThat(textOf(ann, "SELECT * FROM text.`" + shared + "`")).isEqualTo("for all");
      for (String sql : statements) {
        assertThatThrownBy(() -> textOf(ann, sql), sql)
            .hasMessageContaining("PINTAIL_ACCESS_DENIED");
        textOf(root, sql);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"ann", "root"})
  void setShowsNoSecret(String user) throws Exception {
    try (Connection session = connect(user)) {
      assertThat(textOf(session, "SET")).contains("fs.s3a.secret.key").doesNotContain(SECRET);
      for (String what :
          List.of(
              "-v", "hive.server2.authentication.ldap.bindpw", "hive.server2.keystore.password")) {
        assertThat(textOf(session, "SET " + what)).as(what).isNotEmpty().doesNotContain(SECRET);
      }
    }
  }

  @Test
  void failingStatementsLeaveNeitherTheirTextNorTheirLinesInTheLog() throws Exception {
    try (Connection root = connect("root")) {
      for (String sql :
          List.of(
              "SELECT /*+ REPARTITION(1) */ 1 / (id -\n/*\nFORGED hunter2 */ 0), reflect('java.lang.Math', 'abs', id) FROM range(1)",
              "SELECT CAST(reflect('java.lang.String', 'valueOf', concat('it''s hunter2', id)) AS INT) FROM range(1)",
              "CREATE TABLE t USING jdbc OPTIONS (url 'jdbc:none:scott/hunter2@db', dbtable 't')",
              "SELEC 'hunter2'\nFORGED")) {
        assertThatThrownBy(() -> textOf(root, sql), sql).isInstanceOf(SQLException.class);
      }
    }
    Processes.await(
        "the last failure in the log", () -> site.server.log().contains("PARSE_SYNTAX_ERROR"));

    assertThat(site.server.log())
        .contains(
            "Executor: Exception in task",
            "TaskSetManager: Lost task",
            "DIVIDE_BY_ZERO",
            "CAST_INVALID_INPUT")
        .doesNotContain(SECRET, "FORGED");
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void theServerLogsInToHadoopAndKeepsRenewingItsTicket() throws Exception {
    try (Connection root = connect("root")) {
      assertThat(
              textOf(
                  root,
                  "SELECT reflect('org.apache.hadoop.security.UserGroupInformation', 'getLoginUser')"))
          .isEqualTo("hive/localhost@EXAMPLE.COM (auth:KERBEROS)");
    }
    String failure = "Could not renew the Kerberos login";
    assertThat(site.server.log()).doesNotContain(failure);

    site.revokeService();
    Processes.await("a renewal", () -> site.server.log().contains(failure));
  }

  private static String passwordUrl(String announced) {
    return site.trusting(announced.replaceFirst(";principal=[^;]*", ""));
  }

  private static Connection connect(String user) throws SQLException {
    return connect(passwordUrl(site.server.jdbcUrl()), user);
  }

  private static Connection connect(String url, String user) throws SQLException {
    return DriverManager.getConnection(url, user, user + "-" + SECRET);
  }

  private static String userOf(Connection connection) throws SQLException {
    try (connection) {
      return textOf(connection, "SELECT current_user()");
    }
  }

  private static String textOf(Connection connection, String sql) throws SQLException {
    StringBuilder text = new StringBuilder();
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      while (rows.next()) {
        for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
          text.append(rows.getString(column)).append(' ');
        }
      }
    }
    return text.toString().strip();
  }
}
