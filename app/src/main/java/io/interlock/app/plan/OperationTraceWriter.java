package io.interlock.app.plan;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.console.format.NetworkFileJson;
import io.interlock.records.Purpose;
import io.interlock.update.rehearsal.RehearsalTranscript;
import java.io.IOException;
import java.io.Writer;
import java.util.LinkedHashMap;
import java.util.Map;

/** An update's sends and acknowledgements as JSON Lines, in time order. */
final class OperationTraceWriter {
  private OperationTraceWriter() {}

  static void write(RehearsalTranscript transcript, Writer out) throws IOException {
    ObjectMapper mapper = new ObjectMapper();
    for (RehearsalTranscript.Event event : transcript.events()) {
      out.write(mapper.writeValueAsString(line(event)));
      out.write('\n');
    }
  }

  private static Map<String, Object> line(RehearsalTranscript.Event event) {
    Map<String, Object> line = new LinkedHashMap<>();
    line.put("atMs", event.atMs());
    line.put("event", event.acknowledged() ? "ack" : "send");
    line.put("op", event.number());
    if (!event.acknowledged()) {
      Purpose purpose = event.operation().getPurpose();
      line.put("switch", event.operation().getSwitchId());
      line.put("kind", purpose.getAction());
      if (purpose.getFlow().isPresent()) {
        line.put("flow", purpose.getFlow().get());
        line.put("paths", NetworkFileJson.paths(purpose.getPaths()));
      } else if (!purpose.getPaths().isEmpty()) {
        line.put("nodes", purpose.getPaths().get(0).getNodes());
      }
      line.put("releasedBy", purpose.getReleasedBy());
    }
    return line;
  }
}
