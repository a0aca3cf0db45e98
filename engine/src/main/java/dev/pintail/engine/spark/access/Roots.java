package dev.pintail.engine.spark.access;

import dev.pintail.engine.spark.support.Settings;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.internal.StaticSQLConf;

/** The folders and JDBC URLs that restricted users may reach. */
public final class Roots {
  private static final String JDBC = "jdbc:";
  private static final Pattern DATABASE_NAME = Pattern.compile("[\\w-]+");
  private static final Pattern WILDCARD = Pattern.compile("[*?\\[]");

  /** Alternatives and escapes can spell "..", and a comma or a sink's log can name other paths. */
  private static final Pattern INDIRECT = Pattern.compile("[{}\\\\,\\x00]|/_spark_metadata");

  private final URI defaultFileSystem;
  private final List<String> allowedUrls = new ArrayList<>();
  private final List<Path> allowedFolders = new ArrayList<>();
  private final List<Path> protectedPaths = new ArrayList<>();

  /** The warehouse and the configured roots, less the configured paths and the engine's own. */
  public static Roots of(SparkConf conf, Configuration hadoop, List<java.nio.file.Path> own) {
    List<String> allowed = new ArrayList<>(Settings.allowedRoots(conf));
    allowed.add(conf.get(StaticSQLConf.WAREHOUSE_PATH().key()));
    List<Path> guarded = new ArrayList<>();
    own.forEach(folder -> guarded.add(new Path(folder.toUri())));
    for (String path : Settings.protectedPaths(conf)) {
      guarded.add(path.startsWith("file:") ? new Path(URI.create(path)) : new Path(path));
    }
    return new Roots(allowed, guarded, hadoop);
  }

  private Roots(List<String> allowed, List<Path> guarded, Configuration hadoop) {
    defaultFileSystem = FileSystem.getDefaultUri(hadoop);
    for (String root : allowed) {
      if (root.toLowerCase(Locale.ROOT).startsWith(JDBC)) {
        allowedUrls.add(root);
      } else {
        allowedFolders.add(new Path(root));
      }
    }
    protectedPaths.addAll(guarded);
  }

  void checkPath(String path) {
    if (path.isEmpty()) {
      throw Denied.outsideRoots("An empty path");
    }
    checkPath(new Path(path));
  }

  /** For a path that is on the server's disk whatever the default file system. */
  void checkLocalPath(String path) {
    checkPath(qualified(new Path(path), URI.create("file:///")));
  }

  /** Checks a path that a user wrote, which may hold wildcards. */
  void checkPath(Path path) {
    String text = qualified(path, defaultFileSystem).toString();
    // Spark takes some relative paths from a table's folder, so they must stay inside any.
    if (INDIRECT.matcher(text).find() || path.toString().startsWith("..")) {
      throw Denied.adminsOnly(
          "use a path with braces, a backslash, a comma or a leading .., such as " + path);
    }
    Matcher wildcard = WILDCARD.matcher(text);
    checkLocation(
        new Path(
            wildcard.find()
                ? text.substring(0, text.lastIndexOf('/', wildcard.start()) + 1)
                : text));
  }

  /** Checks a path that is already known to name one file or folder. */
  void checkLocation(Path path) {
    String wanted = canonical(path);
    boolean allowed = allowedFolders.stream().map(this::canonical).anyMatch(wanted::startsWith);
    boolean guarded =
        protectedPaths.stream()
            .map(this::canonical)
            .anyMatch(secret -> wanted.startsWith(secret) || secret.startsWith(wanted));
    if (!allowed || guarded) {
      throw Denied.outsideRoots("The path " + path);
    }
  }

  /** A URL's parameters can make a driver read files or load classes, so none may be added. */
  void checkUrl(String url) {
    for (String root : allowedUrls) {
      if (url.equals(root)
          || (root.endsWith("/")
              && url.startsWith(root)
              && DATABASE_NAME.matcher(url.substring(root.length())).matches())) {
        return;
      }
    }
    // The URL is not quoted, since an existing table's may hold a password.
    throw Denied.outsideRoots("The JDBC URL");
  }

  /** The path with its file system, without links, and ending in a slash. */
  private String canonical(Path path) {
    URI uri = qualified(path, defaultFileSystem).toUri();
    String scheme = uri.getScheme().toLowerCase(Locale.ROOT);
    String name =
        scheme.equals("file")
            ? "file://" + withoutLinks(java.nio.file.Path.of(uri.getPath()).normalize())
            : scheme + "://" + Objects.requireNonNullElse(uri.getAuthority(), "") + uri.getPath();
    return name.endsWith("/") ? name : name + "/";
  }

  private static Path qualified(Path path, URI fileSystem) {
    String scheme = Objects.requireNonNullElse(path.toUri().getScheme(), fileSystem.getScheme());
    String workingFolder =
        scheme.equals("file")
            ? System.getProperty("user.dir")
            : "/user/" + System.getProperty("user.name");
    URI base = scheme.equals(fileSystem.getScheme()) ? fileSystem : URI.create(scheme + ":///");
    return path.makeQualified(base, new Path(workingFolder));
  }

  private static java.nio.file.Path withoutLinks(java.nio.file.Path path) {
    java.nio.file.Path parent = path.getParent();
    if (parent != null && !Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      return withoutLinks(parent).resolve(path.getFileName());
    }
    try {
      return path.toRealPath();
    } catch (IOException brokenLink) {
      throw Denied.outsideRoots("The path " + path);
    }
  }
}
