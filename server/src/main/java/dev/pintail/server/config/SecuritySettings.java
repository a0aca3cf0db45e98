package dev.pintail.server.config;

import static java.time.temporal.ChronoUnit.SECONDS;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The settings of authentication and TLS. */
public final class SecuritySettings {
  private static final List<Setting<?>> DECLARED = new ArrayList<>();
  private static final String AUTH = "hive.server2.authentication.";
  private static final String LDAP = AUTH + "ldap.";

  public static final Setting<Set<AuthenticationMode>> AUTHENTICATION =
      declare(
          Setting.of(
              "hive.server2.authentication",
              "NONE",
              "NONE, NOSASL, or any of KERBEROS, JWT and either LDAP or CUSTOM, with commas",
              AuthenticationMode::parseList),
          "How clients log in. NONE and NOSASL both take a client's word for its name.");
  public static final Setting<List<String>> ADMINS =
      declare(
          Setting.list("spark.pintail.admins", "", ","),
          "With authentication on, who may load code and reach any path. * means everyone.");
  public static final Setting<Boolean> ALLOW_USER_SUBSTITUTION =
      declare(
          Setting.flag("hive.server2.allow.user.substitution", true),
          "Whether a client may name another user in hive.server2.proxy.user.");

  public static final Setting<Boolean> USE_SSL =
      declare(Setting.flag("hive.server2.use.SSL", false), "Whether all ports require TLS.");
  public static final Setting<String> KEYSTORE_PATH =
      declare(
          Setting.anyText("hive.server2.keystore.path"),
          "The key store with the server's private key and certificate.");
  public static final Setting<String> KEYSTORE_PASSWORD =
      declare(
          Setting.anyText("hive.server2.keystore.password"),
          "The password of the key store and of its key.");
  public static final Setting<String> KEYSTORE_TYPE =
      declare(
          Setting.anyText("hive.server2.keystore.type"),
          "The key store's type. JKS and PKCS12 are recognised without it.");
  public static final Setting<String> KEY_MANAGER_ALGORITHM =
      declare(
          Setting.anyText("hive.server2.keymanagerfactory.algorithm"),
          "The key manager's algorithm, if not Java's default.");
  public static final Setting<List<String>> TLS_EXCLUDED_PROTOCOLS =
      declare(
          Setting.list("hive.ssl.protocol.blacklist", "SSLv2,SSLv3", ","),
          "TLS versions to refuse. Those before TLSv1.2 are always refused.");
  public static final Setting<List<String>> BINARY_CIPHERS =
      declare(
          Setting.list("hive.server2.binary.include.ciphersuites", "", ":"),
          "The only cipher suites of the binary port.");
  public static final Setting<List<String>> HTTP_EXCLUDED_CIPHERS =
      declare(
          Setting.list("hive.server2.http.exclude.ciphersuites", "", ","),
          "Cipher suites that the HTTP port refuses, as names or regular expressions.");

  public static final Setting<String> KERBEROS_PRINCIPAL =
      declare(
          Setting.anyText(AUTH + "kerberos.principal"),
          "The server's principal, such as hive/_HOST@EXAMPLE.COM.");
  public static final Setting<String> KERBEROS_KEYTAB =
      declare(
          Setting.anyText(AUTH + "kerberos.keytab"),
          "The keytab of that principal. It is read again when it changes.");
  public static final Setting<String> SPNEGO_PRINCIPAL =
      declare(
          Setting.anyText(AUTH + "spnego.principal"),
          "A second principal for the HTTP port, such as HTTP/_HOST@EXAMPLE.COM.");
  public static final Setting<String> SPNEGO_KEYTAB =
      declare(Setting.anyText(AUTH + "spnego.keytab"), "The keytab of that second principal.");
  public static final Setting<String> SASL_QOP =
      declare(
          Setting.text(
              "hive.server2.thrift.sasl.qop",
              "auth",
              "(?i)auth(-int|-conf)?",
              "one of auth, auth-int, auth-conf"),
          "Whether Kerberos also signs (auth-int) or encrypts (auth-conf) the binary transport.");

  public static final Setting<String> LDAP_URL =
      declare(
          Setting.text(
              LDAP + "url",
              "",
              "(?i)(ldaps?://[^/\\s]\\S*+\\s*)*",
              "ldap:// or ldaps:// URLs, separated by spaces"),
          "The directory's servers, which are tried in order.");
  public static final Setting<Duration> LDAP_TIMEOUT =
      declare(
          Setting.duration("spark.pintail.ldap.timeout", "10s", SECONDS),
          "How long to wait for a directory server before trying the next. 0 means no limit.");
  public static final Setting<String> LDAP_BASE_DN =
      declare(Setting.anyText(LDAP + "baseDN"), "Where users and groups are, unless patterns say.");
  public static final Setting<String> LDAP_DOMAIN =
      declare(Setting.anyText(LDAP + "Domain"), "Binds as user@domain, for Active Directory.");
  public static final Setting<List<String>> LDAP_USER_PATTERNS =
      declare(
          Setting.list(LDAP + "userDNPattern", "", ":"),
          "Users' DNs, such as uid=%s,ou=people,dc=example,dc=com.");
  public static final Setting<String> LDAP_GUID_KEY =
      declare(attribute("guidKey", "uid"), "The attribute that holds a user's or a group's name.");
  public static final Setting<String> LDAP_BIND_DN =
      declare(Setting.anyText(LDAP + "binddn"), "An account that searches for the user's entry.");
  public static final Setting<String> LDAP_BIND_PASSWORD =
      declare(Setting.anyText(LDAP + "bindpw"), "The password of that account.");
  public static final Setting<List<String>> LDAP_USER_FILTER =
      declare(Setting.list(LDAP + "userFilter", "", ","), "The only users who may log in.");
  public static final Setting<List<String>> LDAP_GROUP_FILTER =
      declare(
          Setting.list(LDAP + "groupFilter", "", ","),
          "The short names of the groups whose members may log in.");
  public static final Setting<List<String>> LDAP_GROUP_PATTERNS =
      declare(
          Setting.list(LDAP + "groupDNPattern", "", ":"),
          "Groups' DNs, such as cn=%s,ou=groups,dc=example,dc=com.");
  public static final Setting<String> LDAP_GROUP_CLASS =
      declare(attribute("groupClassKey", "groupOfNames"), "The object class of groups.");
  public static final Setting<String> LDAP_GROUP_MEMBERSHIP_KEY =
      declare(attribute("groupMembershipKey", "member"), "Where a group lists its members.");
  public static final Setting<String> LDAP_USER_MEMBERSHIP_KEY =
      declare(
          attribute("userMembershipKey", ""),
          "Where a user lists its groups, such as memberOf. If set, the group filter reads this.");
  public static final Setting<String> LDAP_USER_SEARCH_FILTER =
      declare(
          Setting.anyText(LDAP + "userSearchFilter"),
          "A search under baseDN that must find the user's entry. {0} is the user's name.");
  public static final Setting<String> LDAP_GROUP_SEARCH_FILTER =
      declare(
          Setting.anyText(LDAP + "groupSearchFilter"),
          "A search that must find a group. {0} is the user's DN, and {1} the user's name.");
  public static final Setting<String> LDAP_GROUP_BASE_DN =
      declare(Setting.anyText(LDAP + "groupBaseDN"), "Where groupSearchFilter searches.");
  public static final Setting<String> LDAP_CUSTOM_QUERY =
      declare(
          Setting.anyText(LDAP + "customLDAPQuery"),
          "A search under baseDN that must find the user or a group of theirs.");

  public static final Setting<String> CUSTOM_CLASS =
      declare(
          Setting.anyText("hive.server2.custom.authentication.class"),
          "For CUSTOM, a class that implements Hive's PasswdAuthenticationProvider.");

  public static final Setting<String> JWKS_URL =
      declare(
          Setting.text(
              AUTH + "jwt.jwks.url", "", "((https?|file):/.+)?", "an https:, http: or file: URL"),
          "The public keys that sign tokens.");
  public static final Setting<String> JWT_ISSUER =
      declare(Setting.anyText("spark.pintail.jwt.issuer"), "The issuer that a token must name.");
  public static final Setting<List<String>> JWT_AUDIENCE =
      declare(
          Setting.list("spark.pintail.jwt.audience", "", ","),
          "Required for JWT: the audiences, of which a token must name one.");

  /** The settings whose values nobody may be shown. */
  public static final List<Setting<String>> SECRETS =
      List.of(KEYSTORE_PASSWORD, LDAP_BIND_PASSWORD);

  private SecuritySettings() {}

  public static List<Setting<?>> all() {
    return List.copyOf(DECLARED);
  }

  private static Setting<String> attribute(String name, String byDefault) {
    return Setting.text(LDAP + name, byDefault, "[\\w.:;-]*", "a name from the directory's schema");
  }

  private static <T> Setting<T> declare(Setting<T> setting, String description) {
    Setting<T> described = setting.describedAs(description);
    DECLARED.add(described);
    return described;
  }
}
