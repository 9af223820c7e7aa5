package io.interlock.app;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;

/** Public data sets, which are not part of the project. A test that needs them skips without. */
public final class PublicDataSetFiles {
  private PublicDataSetFiles() {}

  /** A file under the folder that {@code -Dinterlock.data} names. */
  public static Path file(String name) {
    String folder = System.getProperty("interlock.data", "");
    assumeTrue(!folder.isEmpty(), "needs -Dinterlock.data");
    return Path.of(folder, name);
  }

  /** A file of the worked cases, which lie beside that folder. */
  public static Path workedCase(String name) {
    return file("../cases/" + name).normalize();
  }
}
