package io.interlock.ingest.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.interlock.schemas.BadInputException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file as text: detects its encoding, turns line ends into line feeds, and removes any
 * byte-order mark.
 */
public final class TextFileDecoder {
  public static final int MAX_BYTES = 256 << 20;

  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
  private static final List<String> CODE_PAGES =
      List.of(
          "windows-1252",
          "windows-1250",
          "windows-1251",
          "windows-1253",
          "windows-1254",
          "windows-1255",
          "windows-1256",
          "windows-1257",
          "windows-31j",
          "GB18030",
          "Big5",
          "x-windows-949",
          "EUC-JP",
          "KOI8-R",
          "x-MacRoman",
          "IBM850");
  private static final Pattern XML_DECLARATION =
      Pattern.compile("\\s*<\\?xml[^>]*encoding\\s*=\\s*[\"']([A-Za-z][\\w.-]*)[\"']");

  /**
   * Western words have isolated accents, so three non-ASCII characters in a row suggest another
   * script.
   */
  private static final Pattern NON_ASCII_RUN = Pattern.compile("[^\\x00-\\x7F]{3}");

  private TextFileDecoder() {}

  /**
   * Reads a file, which may be gzipped.
   *
   * @param expectedNames names that the file is likely to hold; they tell code pages apart
   */
  public static String read(
      Path file,
      @Nullable Charset encoding,
      Collection<String> expectedNames,
      Consumer<String> notices) {
    byte[] bytes = bytes(file);
    if (startsWith(bytes, 'P', 'K', 3, 4) || startsWith(bytes, 0xD0, 0xCF, 0x11, 0xE0)) {
      throw new BadInputException("this is a workbook or an archive; save the sheet as CSV");
    }
    Charset marked = unicodeForm(bytes).orElse(encoding);
    String text =
        marked == null
            ? decodeUnmarked(bytes, expectedNames, notices)
            : decode(bytes, marked)
                .orElseThrow(() -> new BadInputException("the file is not valid " + marked));
    return normalise(text);
  }

  /** The number of the line that holds a character, from 1. */
  public static InputLocation placeOf(String text, int index) {
    return () -> "line " + (1 + text.chars().limit(index).filter(c -> c == '\n').count());
  }

  private static byte[] bytes(Path file) {
    if (Files.isDirectory(file)) {
      throw new BadInputException("this is a folder, not a file");
    }
    try (InputStream in = Files.newInputStream(file)) {
      requireWithinLimit(Files.size(file));
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (startsWith(bytes, 0x1F, 0x8B)) {
        try (InputStream unzipped = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
          bytes = unzipped.readNBytes(MAX_BYTES + 1);
        }
      }
      requireWithinLimit(bytes.length);
      return bytes;
    } catch (NoSuchFileException e) {
      throw new BadInputException("no such file", e);
    } catch (AccessDeniedException e) {
      throw new BadInputException("permission denied", e);
    } catch (IOException e) {
      throw new BadInputException("cannot be read: " + e.getMessage(), e);
    }
  }

  private static void requireWithinLimit(long size) {
    if (size > MAX_BYTES) {
      throw new BadInputException("the file is over the limit of " + (MAX_BYTES >> 20) + " MiB");
    }
  }

  /** The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one. */
  private static Optional<Charset> unicodeForm(byte[] bytes) {
    if (startsWith(bytes, 0xEF, 0xBB, 0xBF)) {
      return Optional.of(UTF_8);
    }
    if (startsWith(bytes, 0xFF, 0xFE, 0, 0) || startsWith(bytes, 0, 0, 0xFE, 0xFF)) {
      return Optional.of(Charset.forName("UTF-32"));
    }
    int[] zeros = new int[2];
    int sample = Math.min(bytes.length, 400);
    for (int index = 0; index < sample; index++) {
      zeros[index % 2] += bytes[index] == 0 ? 1 : 0;
    }
    if (startsWith(bytes, 0xFF, 0xFE) || zeros[1] > zeros[0] + sample / 8) {
      return Optional.of(UTF_16LE);
    }
    if (startsWith(bytes, 0xFE, 0xFF) || zeros[0] > zeros[1] + sample / 8) {
      return Optional.of(UTF_16BE);
    }
    return Optional.empty();
  }

  private static String decodeUnmarked(
      byte[] bytes, Collection<String> expectedNames, Consumer<String> notices) {
    return decode(bytes, UTF_8)
        .or(() -> xmlEncoding(bytes).flatMap(charset -> decode(bytes, charset)))
        .or(() -> decodeMixedUtf8(bytes, notices))
        .or(() -> decodeByExpectedNames(bytes, expectedNames))
        .orElseGet(() -> decodeWindows1252(bytes, notices));
  }

  private static Optional<Charset> xmlEncoding(byte[] bytes) {
    Matcher declaration =
        XML_DECLARATION.matcher(new String(bytes, 0, Math.min(bytes.length, 200), ISO_8859_1));
    return declaration.lookingAt() && Charset.isSupported(declaration.group(1))
        ? Optional.of(Charset.forName(declaration.group(1)))
        : Optional.empty();
  }

  /** Decodes UTF-8 that was edited as windows-1252, which leaves isolated invalid bytes. */
  private static Optional<String> decodeMixedUtf8(byte[] bytes, Consumer<String> notices) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    CharsetDecoder decoder = UTF_8.newDecoder();
    while (decoder.decode(in, out, true).isError()) {
      int at = in.position();
      if ((at > 0 && bytes[at - 1] < 0) || (at + 1 < bytes.length && bytes[at + 1] < 0)) {
        return Optional.empty();
      }
      out.put(new String(bytes, at, 1, WINDOWS_1252));
      in.position(at + 1);
    }
    if (out.position() == bytes.length) {
      return Optional.empty(); // No character took several bytes, so nothing speaks for UTF-8.
    }
    notices.accept("UTF-8, but for a few bytes that are read as windows-1252");
    return Optional.of(out.flip().toString());
  }

  /** The text in the code page under which it holds the most of the expected names. */
  private static Optional<String> decodeByExpectedNames(
      byte[] bytes, Collection<String> expectedNames) {
    record CodePageMatch(Charset charset, long names) {}
    List<String> nonAsciiNames =
        expectedNames.stream().filter(n -> n.chars().anyMatch(c -> c > 127)).limit(20).toList();
    String raw = new String(bytes, 0, Math.min(bytes.length, 1 << 20), ISO_8859_1);
    return CODE_PAGES.stream()
        .filter(Charset::isSupported)
        .map(Charset::forName)
        .map(
            page ->
                new CodePageMatch(
                    page, encodedIn(nonAsciiNames, page).filter(raw::contains).count()))
        .filter(candidate -> candidate.names() > 0)
        .max(Comparator.comparingLong(CodePageMatch::names))
        .flatMap(candidate -> decode(bytes, candidate.charset()));
  }

  private static Stream<String> encodedIn(List<String> names, Charset page) {
    return names.stream()
        .filter(page.newEncoder()::canEncode)
        .map(name -> new String(name.getBytes(page), ISO_8859_1));
  }

  private static String decodeWindows1252(byte[] bytes, Consumer<String> notices) {
    String text = new String(bytes, WINDOWS_1252);
    requireText(text);
    Matcher run = NON_ASCII_RUN.matcher(text);
    int suspectIndex = run.find() ? run.start() : text.indexOf('\uFFFD');
    if (suspectIndex >= 0) {
      throw placeOf(text, suspectIndex)
          .error(
              "the text is not UTF-8, and does not say which code page it is in; name it with"
                  + " --encoding, such as --encoding windows-1251 or --encoding GBK");
    }
    notices.accept("not UTF-8, so read as windows-1252; if names look wrong, give --encoding");
    return text;
  }

  private static Optional<String> decode(byte[] bytes, Charset charset) {
    String text = new String(bytes, charset);
    if (text.indexOf('\uFFFD') < 0) {
      return Optional.of(text);
    }
    try {
      return Optional.of(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
    } catch (CharacterCodingException e) {
      return Optional.empty();
    }
  }

  private static String normalise(String raw) {
    String text = raw.replace("\uFEFF", "").replace("\r\n", "\n").replace('\r', '\n');
    int end = text.length();
    // DOS ends a file with Ctrl-Z, and some exporters pad it with zeros.
    while (end > 0 && (text.charAt(end - 1) == 0x1A || text.charAt(end - 1) == 0)) {
      end--;
    }
    text = text.substring(0, end);
    requireText(text);
    if (text.isBlank()) {
      throw new BadInputException("the file is empty");
    }
    return text;
  }

  private static void requireText(String text) {
    if (text.indexOf(0) >= 0) {
      throw placeOf(text, text.indexOf(0)).error("a zero byte; this is not a text file");
    }
  }

  private static boolean startsWith(byte[] bytes, int... prefix) {
    boolean same = bytes.length >= prefix.length;
    for (int index = 0; same && index < prefix.length; index++) {
      same = Byte.toUnsignedInt(bytes[index]) == prefix[index];
    }
    return same;
  }
}
