package dev.pintail.server.cli;

/** What stands before a statement's first line, and before its further lines. */
record Prompt(String first) {
  static Prompt of(Shell shell) {
    return new Prompt("spark-sql (" + shell.currentDatabase() + ")> ");
  }

  String continued() {
    return " ".repeat(first.length() - 2) + "> ";
  }
}
