package io.interlock.ingest.text;

import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/**
 * The user's choice of character encoding, decimal mark and date order, which a file may leave
 * ambiguous. Null means that it is detected from the file.
 */
public record FileLocale(
    @Nullable Charset encoding, @Nullable DecimalMark decimalMark, @Nullable DateOrder dateOrder) {
  public static final FileLocale DETECT = new FileLocale(null, null, null);

  /** The character between a number's whole part and its fraction. */
  public enum DecimalMark {
    POINT,
    COMMA
  }

  /** Which of day and month comes first in a date such as 01/02/2024. */
  public enum DateOrder {
    DMY,
    MDY
  }
}
