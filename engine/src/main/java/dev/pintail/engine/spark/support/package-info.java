/** Small pieces that the other packages share: settings, errors and Scala's collections. */
@NullMarked
package dev.pintail.engine.spark.support;

import org.jspecify.annotations.NullMarked;
