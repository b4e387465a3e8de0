package gate64.daemon;

import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import gate64.testing.Json;
import io.netty.channel.ChannelHandler;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** An image builder passes over a name that it cannot find, and the image fails much later. */
class NativeMetadataTest {
  private static final Path CLASSES = Path.of("target/classes");
  private static final Path METADATA = CLASSES.resolve("META-INF/native-image/gate64");

  private static List<Map<?, ?>> entries(Map<?, ?> holder, String key) {
    List<Map<?, ?>> entries = new ArrayList<>();
    if (holder.get(key) instanceof List<?> list) {
      list.forEach(entry -> entries.add((Map<?, ?>) entry));
    }
    return entries;
  }

  private static List<Map<?, ?>> listedTypes() throws Exception {
    String json = Files.readString(METADATA.resolve("reachability-metadata.json"));
    return entries(Json.members(json), "reflection");
  }

  private static Class<?> load(Object name) {
    try {
      return Class.forName((String) name, false, NativeMetadataTest.class.getClassLoader());
    } catch (ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void everyListedMemberExists() throws Exception {
    assertFalse(listedTypes().isEmpty());
    for (Map<?, ?> listed : listedTypes()) {
      Class<?> type = load(listed.get("type"));
      for (Map<?, ?> field : entries(listed, "fields")) {
        assertNotNull(type.getDeclaredField((String) field.get("name")));
      }
      for (Map<?, ?> method : entries(listed, "methods")) {
        String name = (String) method.get("name");
        Class<?>[] parameters =
            ((List<?>) method.get("parameterTypes"))
                .stream().map(NativeMetadataTest::load).toArray(Class<?>[]::new);
        assertNotNull(
            name.equals("<init>")
                ? type.getDeclaredConstructor(parameters)
                : type.getDeclaredMethod(name, parameters));
      }
    }
  }

  /** Netty looks their methods up by reflection. */
  @Test
  void everyChannelHandlerIsListed() throws Exception {
    Set<String> listed =
        listedTypes().stream()
            .map(entry -> (String) entry.get("type"))
            .filter(name -> name.startsWith("gate64."))
            .collect(toSet());
    try (Stream<Path> files = Files.walk(CLASSES)) {
      Set<String> handlers =
          files
              .map(file -> CLASSES.relativize(file).toString())
              .filter(name -> name.endsWith(".class"))
              .map(name -> name.replace(".class", "").replace('/', '.'))
              .filter(name -> ChannelHandler.class.isAssignableFrom(load(name)))
              .collect(toSet());
      assertEquals(handlers, listed);
    }
  }
}
