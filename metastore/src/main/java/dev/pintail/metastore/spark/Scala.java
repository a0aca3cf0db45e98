package dev.pintail.metastore.spark;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import scala.Option;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;
import scala.jdk.javaapi.OptionConverters;

/** Conversions between Scala's collections and Java's. Map values may be null. */
final class Scala {
  private Scala() {}

  static <T> Seq<T> seq(Collection<T> items) {
    return CollectionConverters.asScala(items).toList();
  }

  static <T> List<T> list(Seq<T> items) {
    return new ArrayList<>(CollectionConverters.asJava(items));
  }

  static <V> scala.collection.immutable.Map<String, V> map(Map<String, V> entries) {
    return scala.collection.immutable.Map.from(CollectionConverters.asScala(entries));
  }

  /** A mutable copy, in the same order. */
  static <V> Map<String, V> copy(scala.collection.Map<String, V> entries) {
    return new LinkedHashMap<>(CollectionConverters.asJava(entries));
  }

  static <T> Option<T> option(Optional<T> value) {
    return OptionConverters.toScala(value);
  }

  static <T> Optional<T> optional(Option<T> value) {
    return OptionConverters.toJava(value);
  }
}
