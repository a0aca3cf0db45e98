/** Open sessions, and the handles by which clients name them and their operations. */
@NullMarked
package dev.pintail.server.session;

import org.jspecify.annotations.NullMarked;
