package dev.pintail.it.benchmark;

import dev.pintail.it.harness.Command;
import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A Spark master and two workers, each a process on loopback, with none of Pintail's classes. */
final class StandaloneCluster implements AutoCloseable {
  private static final String QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

  private final Path home = Project.scratchFolder("spark");
  private final List<Process> processes = new ArrayList<>();

  /** Returns the master's URL. */
  String start() throws IOException {
    Path jars = Files.createDirectory(home.resolve("jars"));
    Files.createFile(home.resolve("RELEASE"));
    try (Stream<Path> libraries = Files.list(Project.home().resolve("server/target/lib"))) {
      for (Path jar : libraries.filter(StandaloneCluster::comesWithSpark).toList()) {
        Files.createSymbolicLink(jars.resolve(jar.getFileName()), jar);
      }
    }
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    String url = "spark://127.0.0.1:" + port;
    launch("master.Master", "--port", "" + port);
    Processes.await("the master", () -> listens(port));
    for (String name : List.of("one", "two")) {
      launch("worker.Worker", "--cores", "1", "--memory", "1g", "--work-dir", name, url);
    }
    return url;
  }

  /** Ends the last worker and its executor as a power cut would. */
  void killAWorker() {
    kill(processes.remove(processes.size() - 1));
  }

  @Override
  public void close() {
    processes.forEach(StandaloneCluster::kill);
  }

  private void launch(String program, String... args) throws IOException {
    processes.add(
        Command.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                QUICK_START.split(" "))
            .args("-Xmx300m", "-Dspark.master.rest.enabled=false", "-cp", "jars/*")
            .args("org.apache.spark.deploy." + program, "--host", "127.0.0.1", "--webui-port", "0")
            .args(args)
            .env(
                Map.of(
                    "SPARK_HOME",
                    home.toString(),
                    "SPARK_LOCAL_IP",
                    "127.0.0.1",
                    "SPARK_SCALA_VERSION",
                    "2.13",
                    "SPARK_LOCAL_DIRS",
                    home.toString()))
            .in(home)
            .toProcessBuilder()
            .redirectErrorStream(true)
            .redirectOutput(home.resolve(program + processes.size() + ".log").toFile())
            .start());
  }

  private static boolean comesWithSpark(Path jar) {
    return !jar.getFileName().toString().matches("(pintail|duckdb|micrometer|jetty|jspecify).*");
  }

  private static boolean listens(int port) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      return socket.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }

  private static void kill(Process process) {
    List<ProcessHandle> executors = process.descendants().toList();
    process.destroyForcibly().onExit().join();
    executors.forEach(ProcessHandle::destroyForcibly);
  }
}
