package dev.pintail.server.launch;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The small JVM that a script runs first, to learn how to start the real one. It loads neither
 * Spark nor Hadoop.
 *
 * <p>Its arguments are the program, the log file and the user's arguments. It prints a NUL, then
 * words that each end with a NUL: {@code run} and a command, {@code print} and a text, or {@code
 * exit} and a code.
 */
public final class Launcher {
  private Launcher() {}

  public static void main(String[] args) {
    List<String> answer;
    try {
      Program program = Program.valueOf(args[0].toUpperCase(Locale.ROOT));
      answer = answer(new Arguments(program, List.of(args).subList(2, args.length)), args[1]);
    } catch (LaunchException e) {
      System.err.println(e.getMessage());
      answer = List.of("exit", Integer.toString(e.exitCode()));
    }
    System.out.print("\0" + String.join("\0", answer) + "\0");
    System.out.flush();
  }

  private static List<String> answer(Arguments arguments, String logFile) {
    if (arguments.has(Flag.HELP)) {
      return List.of("print", help(arguments.program()));
    }
    if (arguments.has(Flag.VERSION)) {
      return List.of(
          "print", "Pintail " + Launcher.class.getPackage().getImplementationVersion() + "\n");
    }
    Environment environment = Environment.ofThisProcess();
    // The program gathers the settings again, and gives the warnings.
    Map<String, String> spark = SparkSettings.gather(arguments, environment, warning -> {});
    List<String> command = new JvmCommand(arguments.program(), spark, environment).words(logFile);
    if (arguments.has(Flag.VERBOSE) && arguments.program() == Program.SERVER) {
      System.err.println(String.join(" ", command.stream().map(Launcher::masked).toList()));
    }
    List<String> answer = new ArrayList<>(List.of("run"));
    answer.addAll(command);
    return answer;
  }

  private static String masked(String option) {
    return option.replaceFirst("(?is)^(-D[^=]*(secret|password|pw|token|key)[^=]*=).*", "$1***");
  }

  private static String help(Program program) {
    StringBuilder help = new StringBuilder("Usage: " + program.script() + " [options]\n");
    for (Flag.Scope scope : Flag.Scope.values()) {
      List<Flag> flags =
          Stream.of(Flag.values())
              .filter(flag -> flag.scope() == scope && flag.belongsTo(program))
              .toList();
      if (!flags.isEmpty()) {
        help.append('\n').append(scope.heading()).append('\n');
      }
      for (Flag flag : flags) {
        help.append(
            String.format("  %-33s %s\n", flag.synopsis().replace(" -", ", -"), flag.text()));
      }
    }
    return help.toString();
  }
}
