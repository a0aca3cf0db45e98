package dev.pintail.engine.spark;

public final class SparkEngine {
  public static dev.pintail.engine.Engine start(dev.pintail.engine.EngineSettings s) {
    throw new UnsupportedOperationException();
  }
}
