package dev.pintail.engine.spark.support;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.apache.spark.SparkConf;
import org.apache.spark.internal.config.ConfigEntry;
import org.apache.spark.network.util.ByteUnit;
import org.apache.spark.sql.internal.SQLConf;

/** The engine's settings. Registered with Spark, so that SET checks them and SET -v lists them. */
public final class Settings {
  private static final String FIRST_RELEASE = "0.1.0";

  private static final ConfigEntry<String> ENGINE =
      SQLConf.buildConf("spark.pintail.engine")
          .doc(
              "Where queries run: auto (natively where the answer is exactly Spark's, otherwise on"
                  + " Spark), spark, or native (fail with the reason rather than fall back).")
          .version(FIRST_RELEASE)
          .stringConf()
          .transform(value -> value.strip().toLowerCase(Locale.ROOT))
          .checkValues(
              Scala.seq(Arrays.stream(EngineChoice.values()).map(EngineChoice::label).toList())
                  .toSet())
          .createWithDefault(EngineChoice.AUTO.label());

  private static final ConfigEntry<Object> COMPLEX_TYPES_AS_JSON =
      SQLConf.buildConf("spark.pintail.complexTypesAsJson")
          .doc("Send arrays, maps and structs as valid JSON, not as Hive's look-alike text.")
          .version(FIRST_RELEASE)
          .booleanConf()
          .createWithDefault(false);

  private static final ConfigEntry<Object> NATIVE_MEMORY =
      SQLConf.buildStaticConf("spark.pintail.native.memory")
          .doc(
              "Memory outside the heap that native queries share before they spill to disk."
                  + " 0 means three quarters of the heap's size.")
          .version(FIRST_RELEASE)
          .bytesConf(ByteUnit.MiB)
          .createWithDefaultString("0");

  private Settings() {}

  /** Every setting. Calling this also makes sure that Spark knows them. */
  public static List<ConfigEntry<?>> all() {
    return List.of(ENGINE, COMPLEX_TYPES_AS_JSON, NATIVE_MEMORY);
  }

  public static EngineChoice engine(SQLConf conf) {
    return EngineChoice.valueOf(conf.getConf(ENGINE).toUpperCase(Locale.ROOT));
  }

  public static boolean complexTypesAsJson(SQLConf conf) {
    return (Boolean) conf.getConf(COMPLEX_TYPES_AS_JSON);
  }

  public static long nativeMemoryBytes(SparkConf conf) {
    long mebibytes = (Long) conf.get(NATIVE_MEMORY);
    return mebibytes > 0 ? mebibytes << 20 : Runtime.getRuntime().maxMemory() / 4 * 3;
  }
}
