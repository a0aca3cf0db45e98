/** The name that existing password checkers were compiled against. */
@NullMarked
package org.apache.hive.service.auth;

import org.jspecify.annotations.NullMarked;
