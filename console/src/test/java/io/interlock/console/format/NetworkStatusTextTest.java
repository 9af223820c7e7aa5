package io.interlock.console.format;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.json.JsonMapper;
import java.util.List;
import org.junit.jupiter.api.Test;

class NetworkStatusTextTest {
  @Test
  void shadowModeHidesNoDropOfANetworkThatInterlockRoutes() throws Exception {
    assertThat(inShadow(true)).contains("  LOST        dropped at the ingress: bulk");
    assertThat(inShadow(false)).contains("  shadow      not installed: bulk");
  }

  private static List<String> inShadow(boolean routingInstalled) throws Exception {
    String status =
        """
        {"mode": "shadow", "routingInstalled": %s,
         "traffic": {"droppedFlows": {"count": 1, "names": ["bulk"]}}}
        """
            .formatted(routingInstalled);
    return NetworkStatusText.lines(new JsonMapper().readTree(status));
  }
}
