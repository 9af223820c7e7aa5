package io.interlock.console.http;

import io.interlock.console.api.OperatorCommandRefusedException;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.javalin.http.HttpStatus;
import java.util.Map;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns whatever went wrong into a status and {@code {"error": ...}}. */
final class HttpErrorResponses {
  private static final Logger LOG = LoggerFactory.getLogger(HttpErrorResponses.class);

  private HttpErrorResponses() {}

  static HttpResponseException of(HttpStatus status, String reason) {
    return new HttpResponseException(status.getCode(), reason);
  }

  static void respond(Exception error, Context request) {
    int status;
    String reason = String.valueOf(error.getMessage());
    if (error instanceof HttpResponseException known) {
      status = known.getStatus();
    } else if (error instanceof BadInputException) {
      status = HttpStatus.BAD_REQUEST.getCode();
    } else if (error instanceof OperatorCommandRefusedException) {
      status = HttpStatus.CONFLICT.getCode();
    } else if (error instanceof CommandFailedException || error instanceof KafkaException) {
      status = HttpStatus.SERVICE_UNAVAILABLE.getCode();
    } else {
      LOG.error("Could not answer a request", error);
      status = HttpStatus.INTERNAL_SERVER_ERROR.getCode();
      reason = "an internal error, which the log describes";
    }
    request.status(status).json(Map.of("error", reason));
  }
}
