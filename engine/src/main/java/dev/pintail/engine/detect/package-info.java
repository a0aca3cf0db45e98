/** Works out how a CSV or JSON file was saved, and reads its records accordingly. */
@NullMarked
package dev.pintail.engine.detect;

import org.jspecify.annotations.NullMarked;
