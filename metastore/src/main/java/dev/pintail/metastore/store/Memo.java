package dev.pintail.metastore.store;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what was read from the store, up to a share of the heap. A change calls {@link #forget}
 * before it commits; readers that then miss wait for it to end.
 */
public final class Memo<K, V> {
  private static final int ENTRY_OVERHEAD = 200;

  private final Store store;
  private final Cache<K, V> cache;

  /** Holds about 1/{@code heapDivisor} of the heap, going by the estimate {@code bytes}. */
  public Memo(Store store, int heapDivisor, ToIntFunction<V> bytes) {
    this.store = store;
    this.cache =
        CacheBuilder.newBuilder()
            .concurrencyLevel(1)
            .maximumWeight(Runtime.getRuntime().maxMemory() / heapDivisor)
            .<K, V>weigher((key, value) -> ENTRY_OVERHEAD + bytes.applyAsInt(value))
            .build();
  }

  /** A rough size in memory of what is decoded from this much stored text. */
  public static int decodedBytes(String stored) {
    return 3 * Math.min(stored.length(), Integer.MAX_VALUE / 4);
  }

  public V get(K key, Supplier<V> reader) {
    V known = peek(key);
    return known != null ? known : store.read(() -> remember(key, reader.get()));
  }

  public @Nullable V peek(K key) {
    return cache.getIfPresent(key);
  }

  /** Call inside the {@link Store#read} that produced the value. */
  public V remember(K key, V value) {
    // What a change reads may yet be rolled back.
    if (!store.isChanging()) {
      cache.put(key, value);
    }
    return value;
  }

  public void forget(K key) {
    cache.invalidate(key);
  }
}
