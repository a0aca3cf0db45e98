package dev.pintail.engine.spark.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class LakeFormatsTest {
  @Test
  void anUnknownExtensionIsNoticedAmongKnownOnes() {
    String delta = "io.delta.sql.DeltaSparkSessionExtension";
    assertThat(LakeFormats.areOnlyExtensions(" " + delta + " ,")).isTrue();
    assertThat(LakeFormats.areOnlyExtensions(delta + ",com.example.RowFilters")).isFalse();
  }
}
