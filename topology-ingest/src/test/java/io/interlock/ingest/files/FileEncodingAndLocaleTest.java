package io.interlock.ingest.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.ingest.text.FileLocale;
import io.interlock.ingest.text.FileLocale.DateOrder;
import io.interlock.ingest.text.FileLocale.DecimalMark;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.OptionalDouble;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FileEncodingAndLocaleTest {
  private SampleInputFiles samples;

  @BeforeEach
  void open(@TempDir Path folder) {
    samples = new SampleInputFiles(folder);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16", "UTF-16LE", "UTF-16BE", "x-UTF-32LE-BOM", "windows-1252"})
  void readsEveryFormatInAnotherEncodingWithWindowsLineEnds(String encoding) {
    for (String text : SampleInputFiles.TOPOLOGIES) {
      Path file = samples.save(text.replace("\n", "\r\n").getBytes(Charset.forName(encoding)));

      assertThat(SampleInputFiles.links(samples.files().topology(file, OptionalDouble.empty())))
          .isEqualTo(SampleInputFiles.LINKS);
    }
  }

  @Test
  void readsUtf8InWhichOneLetterWasSavedAsAWesternByte() {
    byte[] bytes = SampleInputFiles.LINK_CSV.replace('è', '?').getBytes(StandardCharsets.UTF_8);
    bytes[new String(bytes, StandardCharsets.ISO_8859_1).indexOf('?')] = (byte) 'è';

    assertThat(
            SampleInputFiles.links(
                samples.files().topology(samples.save(bytes), OptionalDouble.empty())))
        .isEqualTo(SampleInputFiles.LINKS);
  }

  @Test
  void asksForACodePageThatItCannotTellAndFindsOneByTheSwitchesNames() {
    Charset cyrillic = Charset.forName("windows-1251");
    Path links = samples.save("from,to,capacity\nМосква,Тверь,1G".getBytes(cyrillic));
    assertThatThrownBy(() -> samples.files().topology(links, OptionalDouble.empty()))
        .hasMessageContainingAll("line 2", "--encoding");

    samples.locale = new FileLocale(cyrillic, null, null);
    Topology topology = samples.files().topology(links, OptionalDouble.empty());
    samples.locale = FileLocale.DETECT;
    Path demands = samples.save("src,dst,mbps\nТверь,Москва,3".getBytes(cyrillic));
    assertThat(SampleInputFiles.flows(samples.files().demands(demands, topology)))
        .containsExactly("Тверь>Москва 3.0");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "\uFEFFsrc,dst,mbps\rZürich,Bern,1500\rGenève,Zürich,2.5",
        "sep=;\nSRC;DST;Mbps\nZürich;Bern;1.500\nGenève;Zürich;2,5\n;;\n",
        "Traffic, week 9\n\nMbit/s\tTo\tFrom\n1 500\tBern\tZürich\n\n2.5\tZürich\tGenève\t\t",
        "\"Source\", \"Destination\", \"Demand\"\n\"Zürich\", \"Bern\", \"1,500\"\n# note\nGenève,Zürich,2.5",
        "from,to,Rate (Gbps),remark\nZu\u0308rich,BERN,1.5,\"two\nlines\"\nGenève\u00A0,Zürich,2500 kbit/s",
        "src,dst,rate\n,,(Gbit/s)\nZürich,Bern,1.5\nGenève,Zürich,0.0025\nTotal,,1.5025",
        "src;dst;mbps\nZürich;Bern;1\u00A0499,875\nGenève;Zürich;2,5\nZürich;Bern;0,125",
        "\tGenève\tZürich\tBern\nZürich\t\t\t1500\nGenève\t\t2.5\t",
        "Traffic by source and destination\nsrc,dst,mbps\nZürich,Bern,1500\nGenève,Zürich,2.5",
        "Week 9\nsrc dst  mbps\nZürich Bern 1500\nGenève Zürich 2.5",
        ",Zürich,Bern,Remarks\nZürich,,1500,2 links\nGenève,2.5,,new",
        "No.,Gbps,Zürich,Bern,Genève,Owner\n1,Zürich,,1.5,,Ops\n2,Genève,0.0025",
        "Sum,Zürich,Bern\nZürich,,1500\nGenève,2.5",
        ",,Zürich,Bern\n,Zürich,,1500\n,Genève,2.5",
        "Zürich,Bern,From\n,1500,Zürich\n2.5,,Genève",
        "Zürich,Bern\nZürich,,1500\nGenève,2.5",
        "Zürich,Bern,Genève\n-,1500,-\n-,-,-\n2.5,-,-",
        "src|dst|rate_kbps\nZürich|Bern|187.5 MB/s\nsrc|dst|rate_kbps\nGenève|Zürich|2.5E+03",
      })
  void readsDemandsAsSpreadsheetsSaveThem(String text) {
    assertThat(SampleInputFiles.flows(samples.demands(text))).isEqualTo(SampleInputFiles.FLOWS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2024-03-21T13:05:00Z",
        "2024-03-21 13:05",
        "2024-03-21T14:05:00.000+01:00",
        "2024/3/21 1:05 PM",
        "21.03.2024 13:05:00",
        "3/21/24 13:05",
        "21-Mar-2024 13:05 UTC",
        "Thu, 21 Mar 2024 08:05:00 -0500",
        "March 21st, 2024 at 1:05 pm",
        "Thu Mar 21 13:05:00 2024",
        "2024年3月21日 13:05",
        "20240321T130500Z",
        "202403211305",
        "1711026300",
        "1711026300000",
        "1711026300000000000",
      })
  void readsCommonSpellingsOfATime(String time) {
    assertThat(times("time;src;dst;mbps\n" + time + ";Bern;Zürich;1"))
        .containsExactly("2024-03-21T13:05:00Z");
  }

  @Test
  void doesNotTakeATitleForTheHeaderOfALinkList() {
    Topology topology = samples.topology("Links from east to west\n" + SampleInputFiles.LINK_CSV);

    assertThat(SampleInputFiles.links(topology)).isEqualTo(SampleInputFiles.LINKS);
  }

  @Test
  void doesNotTakeDemandsForLabelsWhereSwitchesAreNumbers() {
    Topology topology = samples.topology("from,to,capacity\n0,1,10\n1,2,10");
    Path matrix = samples.save("0,1,2\n0,7,-\n2,-,-\n1,-,0");

    assertThat(SampleInputFiles.flows(samples.files().demands(matrix, topology)))
        .containsExactly("0>1 7.0", "1>0 2.0", "2>0 1.0");
  }

  @Test
  void doesNotTakeAMisspeltSwitchForAColumnOfRemarks() {
    assertThatThrownBy(() -> samples.demands(",Zürich,Bern,Genf\nZürich,,1,10G"))
        .hasMessageEndingWith("line 1: unknown switch \"Genf\"");
  }

  @Test
  void settlesDayAndMonthByTheOtherRowsOrElseByAFlag() {
    String csv = "date,time,src,dst,mbps\n01/02/2024,10:00,Bern,Zürich,1\n";
    assertThat(times(csv + "13/02/2024,10:00,Bern,Zürich,1")).startsWith("2024-02-01T10:00:00Z");
    assertThatThrownBy(() -> times(csv)).hasMessageContainingAll("line 2", "--date-order");

    samples.locale = new FileLocale(null, null, DateOrder.MDY);
    assertThat(times(csv)).containsExactly("2024-01-02T10:00:00Z");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"1,234|POINT|1234.0", "1,234|COMMA|1.234", "1.234|COMMA|1234.0"})
  void asksWhatANumberMeansIfNothingElseShowsIt(String number, DecimalMark mark, String value) {
    String csv = "src;dst;mbps\nBern;Zürich;" + number;
    assertThatThrownBy(() -> samples.demands(csv)).hasMessageContainingAll("line 2", "--decimal");

    samples.locale = new FileLocale(null, mark, null);
    assertThat(SampleInputFiles.flows(samples.demands(csv)))
        .containsExactly("Bern>Zürich " + value);
  }

  @Test
  void readsHandEditedJsonAndNamesAFieldThatItDoesNotKnow() {
    Topology topology =
        samples.topology(
            """
            // The lab.
            {"Switches": [{"ID": 1}, {"id": "2"},],
             "links": [{"from": "1", "to": 2, "Capacity": "2.5G", "latency_ms": "300 us", "directd": true}]}
            """);

    assertThat(SampleInputFiles.links(topology)).containsExactly("1>2 2500.0", "2>1 2500.0");
    assertThat(topology.getLinks().get(0).getLatencyMs()).isEqualTo(0.3);
    assertThat(samples.notices)
        .containsExactly("unknown fields are ignored: \"directd\" at line 3, links[0]");
  }

  private List<String> times(String csv) {
    return samples.demands(csv).stream()
        .map(TrafficMatrix::getTimeMs)
        .map(timeMs -> Instant.ofEpochMilli(timeMs).toString())
        .toList();
  }
}
