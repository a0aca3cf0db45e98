/** Sessions and statements on Spark. Only this package and those below it use Spark's API. */
@NullMarked
package dev.pintail.engine.spark;

import org.jspecify.annotations.NullMarked;
