package io.interlock.ingest.files;

import io.interlock.ingest.text.FileLocale;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.network.FlowRates;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;

/**
 * One small network and its traffic in every file format, with helpers that save text to a file and
 * read it.
 */
final class SampleInputFiles {
  static final String JSON =
      """
      {"switches": [{"id": "Zürich", "prefixes": ["10.0.2.0/24"], "dpid": "1", "aliases": ["zrh"]},
                    {"id": "Bern", "ruleCapacity": 10, "edgePort": 2}, {"id": "Genève"}],
       "links": [{"from": "Zürich", "to": "Bern", "capacity": 10000, "fromPort": 1},
                 {"from": "Bern", "to": "Genève", "capacity": "400 Mbps", "latencyMs": 2}]}
      """;
  static final String GRAPHML =
      """
      <?xml version="1.0" encoding="utf-8"?>
      <graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="n" for="node" attr.name="label"/>
        <key id="s" for="edge" attr.name="LinkSpeedRaw"><default>4e8</default></key>
        <graph edgedefault="undirected">
          <node id="0"><data key="n">Zürich</data></node>
          <node id="1"><data key="n"> Bern </data></node>
          <edge source="1" target="0"><data key="s">10000000000.0</data></edge>
          <edge source="1" target="2"/>
          <node id="2"><data key="n">Gen&#232;ve</data></node>
        </graph>
      </graphml>
      """;
  static final String GML =
      """
      Creator "a tool" # and a comment
      graph [
        node [ id 0 label "Z&uuml;rich" graphics [ x 1 ] ]
        node [ id 1 label "Bern" ]
        node [ id 2 label "Genève" ]
        edge [ source 0 target 1 LinkSpeed "10" LinkSpeedUnits "G" ]
        edge [ source 1 target 2 capacity 400 ]
      ]
      """;
  static final String NODE_LINK =
      """
      {"directed": false, "graph": {"demands": {"0": {"1": 1500}, "2": {"0": 2.5}}},
       "nodes": [{"id": 0, "name": "Zürich"}, {"id": 1, "name": "Bern"}, {"id": 2, "name": "Genève"}],
       "edges": [{"source": 0, "target": 1, "capacity": 1e4}, {"source": 1, "target": 2, "bw": 400}]}
      """;
  static final String REPETITA =
      """
      NODES 3
      label x y
      Zürich 8.54 47.37
      Bern 7.45 46.95
      Genève 6.14 46.2

      EDGES 4
      label src dest weight bw delay
      e0 0 1 7 10000000 1500
      e1 1 0 9 10000000 1500
      e2 1 2 1 400000 20
      e3 2 1 1 400000 20
      """;
  static final String SNDLIB =
      """
      ?SNDlib native format; type: network; version: 1.0
      META (
        time = 20040301-0005
        unit = MBITPERSEC
      )
      NODES (
        Zürich ( 8.54 47.37 )
        Bern ( 7.45 46.95 )
        Genève ( 6.14 46.2 )
      )
      # id ( source target ) capacity cost routing setup ( modules )
      LINKS (
        L1 ( Zürich Bern ) 10000.00 0.00 0.00 0.00 ( 40000.00 1.00 )
        L2 ( Bern Genève ) 400.00 0.00 0.00 0.00 ( )
      )
      DEMANDS (
        D1 ( Zürich Bern ) 1 1500.00 UNLIMITED
        D2 ( Genève Zürich ) 1 2.50 UNLIMITED
      )
      ADMISSIBLE_PATHS (
        D1 (
          P_0 ( L1 )
        )
      )
      """;
  static final String SNDLIB_XML =
      """
      <network xmlns="http://sndlib.zib.de/network"><meta><unit>GBITPERSEC</unit></meta>
       <networkStructure>
        <nodes><node id="Zürich"><coordinates><x>8.54</x><y>47.37</y></coordinates></node>
         <node id="Bern"/><node id="Genève"/></nodes>
        <links>
         <link id="a"><source>Zürich</source><target>Bern</target>
          <preInstalledModule><capacity>10</capacity></preInstalledModule></link>
         <link id="b"><source>Bern</source><target>Genève</target>
          <preInstalledModule><capacity>0.4</capacity></preInstalledModule></link>
        </links>
       </networkStructure>
       <demands>
        <demand><source>Zürich</source><target>Bern</target><demandValue>1.5</demandValue></demand>
        <demand><source>Genève</source><target>Zürich</target><demandValue>0.0025</demandValue></demand>
       </demands>
      </network>
      """;
  static final String LINK_CSV = "from,to,capacity\nZürich,Bern,10G\nBern,Genève,400\n";

  static final String DEMAND_JSON =
      """
      {"flows": [{"src": "Zürich", "dst": "Bern", "apps": [{"weight": 2, "demand": 1e3}, {"demand": 500}]},
                 {"id": "Genève>Zürich", "src": "Genève", "dst": "Zürich", "demand": 2.5}]}
      """;
  static final String DEMAND_CSV =
      "time,src,dst,mbps\n2024-03-01T12:00:00Z,Zürich,Bern,1500\n2024-03-01T12:00:00Z,Genève,Zürich,2.5\n";
  static final String DEMAND_REPETITA =
      "DEMANDS 3\nlabel src dest bw\nd0 0 1 1000000\nd1 2 0 2500\nd2 0 1 500000\n";
  static final String DEMAND_MATRIX =
      ",Zürich,Bern,Genève,Total\nZürich,-,1500,,1500\nGenève,2.5\nTotal,2.5,1500,0,1502.5\n";
  static final String ROUTING =
      """
      {"maxUtilization": 1, "flows": [{"id": "f", "src": "Zürich", "dst": "Genève", "demand": 9,
        "paths": [{"nodes": ["Zürich", "Bern", "Genève"], "rate": 8.5}]}]}
      """;

  static final List<String> TOPOLOGIES =
      List.of(JSON, GRAPHML, GML, NODE_LINK, REPETITA, SNDLIB, SNDLIB_XML, LINK_CSV);
  static final List<String> DEMANDS =
      List.of(
          DEMAND_JSON, DEMAND_CSV, DEMAND_REPETITA, DEMAND_MATRIX, NODE_LINK, SNDLIB, SNDLIB_XML);
  static final List<String> LINKS =
      List.of(
          "Zürich>Bern 10000.0", "Bern>Zürich 10000.0", "Bern>Genève 400.0", "Genève>Bern 400.0");
  static final List<String> FLOWS = List.of("Zürich>Bern 1500.0", "Genève>Zürich 2.5");

  final List<String> notices = new ArrayList<>();
  FileLocale locale = FileLocale.DETECT;
  OptionalDouble defaultCapacityMbps = OptionalDouble.empty();

  private final Path file;

  SampleInputFiles(Path folder) {
    file = folder.resolve("input");
  }

  static List<String> links(Topology topology) {
    return topology.getLinks().stream()
        .map(link -> link.getFrom() + ">" + link.getTo() + " " + link.getCapacityMbps())
        .toList();
  }

  static List<String> flows(List<TrafficMatrix> series) {
    return series.stream()
        .flatMap(matrix -> matrix.getFlows().stream())
        .map(flow -> flow.getId() + " " + FlowRates.demandMbps(flow))
        .toList();
  }

  InputFileReader files() {
    return new InputFileReader(locale, notice -> notices.add(notice.replace(file + ": ", "")));
  }

  Topology topology(String text) {
    return files().topology(save(text), defaultCapacityMbps);
  }

  List<TrafficMatrix> demands(String text) {
    Topology topology = topology(JSON);
    return files().demands(save(text), topology);
  }

  Path save(String text) {
    return save(text.getBytes(StandardCharsets.UTF_8));
  }

  Path save(byte[] bytes) {
    try {
      // Writing over a file makes some file systems flush it, which is slow.
      Files.deleteIfExists(file);
      return Files.write(file, bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
