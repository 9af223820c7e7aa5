package io.interlock.policy.program.language;

import io.interlock.schemas.network.IpPrefix;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A value in a packet program. Values are immutable, and print as a program would write them. */
public sealed interface ProgramValue
    permits ProgramListValue,
        ProgramLookupTable,
        ProgramValue.Constant,
        ProgramValue.EvaluationFault,
        ProgramValue.Forward,
        ProgramValue.SymbolicField,
        ProgramValue.Middlebox,
        ProgramValue.Prefix,
        ProgramValue.Route,
        ProgramValue.RouteStops,
        ProgramValue.Text,
        ProgramValue.TruthValue,
        ProgramValue.WholeNumber {

  /** Its type, as an error message names it. */
  String kind();

  /** How many values it is made of, however deeply they are nested. */
  default long weight() {
    return 1;
  }

  /** How deeply collections are nested in it. */
  default int depth() {
    return 0;
  }

  /** The first symbolic packet field that this value is or contains, if any. */
  default @Nullable PacketField symbolicField() {
    return null;
  }

  /** The values that are written as keywords. */
  enum Constant implements ProgramValue {
    NONE,
    DROP,
    /** Leaves the packet to routing. */
    NORMAL;

    @Override
    public String kind() {
      return toString();
    }

    @Override
    public String toString() {
      return this == NONE ? "None" : name();
    }
  }

  /** The result of a condition. */
  enum TruthValue implements ProgramValue {
    FALSE,
    TRUE;

    public static TruthValue of(boolean holds) {
      return holds ? TRUE : FALSE;
    }

    @Override
    public String kind() {
      return "a truth value";
    }

    @Override
    public String toString() {
      return this == TRUE ? "True" : "False";
    }
  }

  /** A whole number. */
  record WholeNumber(long number) implements ProgramValue {
    @Override
    public String kind() {
      return "a number";
    }

    @Override
    public String toString() {
      return Long.toString(number);
    }
  }

  /** A string: a switch's name, a verdict, or any label. */
  record Text(String text) implements ProgramValue {
    @Override
    public String kind() {
      return "a string";
    }

    @Override
    public String toString() {
      return '"' + text + '"';
    }
  }

  /** An IPv4 prefix as a program's value. One of full length is an address. */
  record Prefix(IpPrefix range) implements ProgramValue {
    public static final int HOST = 32;

    /** {@link IpPrefix} reads IPv6 and any number of leading zeros. The language allows neither. */
    private static final Pattern NOT_IN_LANGUAGE = Pattern.compile(":|\\d{4}|/\\d{3}");

    public Prefix(long address, int length) {
      this(IpPrefix.ipv4(address, length));
    }

    /** Reads an IPv4 address or CIDR prefix. Bits past the length are cleared. */
    public static Optional<Prefix> parse(String text) {
      return NOT_IN_LANGUAGE.matcher(text).find()
          ? Optional.empty()
          : IpPrefix.parse(text).map(Prefix::new);
    }

    /** The first address in the prefix, as an unsigned 32-bit number. */
    public long address() {
      return range.ipv4Address();
    }

    public int length() {
      return range.ipv4Length();
    }

    /** The first address after the prefix. */
    public long end() {
      return address() + (1L << (HOST - length()));
    }

    public boolean contains(Prefix other) {
      return range.contains(other.range);
    }

    Prefix shortenedTo(int bits) {
      return new Prefix(address(), bits);
    }

    @Override
    public String kind() {
      return "an address";
    }

    @Override
    public String toString() {
      String cidr = range.toString();
      return length() == HOST ? cidr.substring(0, cidr.indexOf('/')) : cidr;
    }
  }

  /** Switches to pass in order: a source, any waypoints, and a destination. */
  record RouteStops(List<String> switches) implements ProgramValue {
    @Override
    public String kind() {
      return "a list of stops";
    }

    @Override
    public String toString() {
      return String.join(" -> ", switches);
    }
  }

  /**
   * A path through some stops.
   *
   * @param shortest true for {@code opt}, false where the compiler may choose
   * @param rateMbps the traffic to make room for; 0 if the program does not say
   */
  record Route(List<String> stops, boolean shortest, long rateMbps) implements ProgramValue {
    public String source() {
      return stops.get(0);
    }

    @Override
    public String kind() {
      return "a route";
    }

    @Override
    public String toString() {
      String rate = rateMbps > 0 ? ", rate=" + rateMbps : "";
      return (shortest ? "opt(" : "any(") + String.join(" -> ", stops) + rate + ")";
    }
  }

  /** What a program for one switch returns in place of a route. */
  record Forward(long port) implements ProgramValue {
    @Override
    public String kind() {
      return "a Forward";
    }

    @Override
    public String toString() {
      return "Forward(" + port + ")";
    }
  }

  /** A middlebox behind the edge port of the switch that has its name. */
  record Middlebox(String name, boolean stateful) implements ProgramValue {
    @Override
    public String kind() {
      return "a middlebox";
    }
  }

  /**
   * A symbolic header field, which stands for that field of any packet. Only the compiler creates
   * these.
   */
  record SymbolicField(PacketField field) implements ProgramValue {
    @Override
    public String kind() {
      return field.valueOf(0).kind();
    }

    @Override
    public PacketField symbolicField() {
      return field;
    }
  }

  /** Why an expression has no value. A missing key drops the packet; the rest are errors. */
  record EvaluationFault(ProgramSourcePosition position, Reason reason, String cause)
      implements ProgramValue {
    /** What went wrong. */
    public enum Reason {
      MISSING_KEY,
      WRONG_TYPE,
      WRONG_VALUE
    }

    public static EvaluationFault unset(ProgramSourcePosition position, String variable) {
      return new EvaluationFault(position, Reason.WRONG_VALUE, variable + " has no value yet");
    }

    /**
     * The result for a packet that meets this fault: a drop for a missing key. Any other fault is
     * thrown as an error in the program.
     */
    public ProgramValue dropOrThrow() {
      if (reason != Reason.MISSING_KEY) {
        throw position.error(cause);
      }
      return Constant.DROP;
    }

    @Override
    public String kind() {
      return "nothing";
    }

    @Override
    public String toString() {
      return "no value";
    }
  }
}
