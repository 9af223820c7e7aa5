package io.interlock.app.pipeline;

/** What {@code --stage} can name. The names of deciders are those of their stages. */
enum RunnableStageName {
  INGEST,
  TE,
  POLICY,
  UPDATE,
  BRIDGE,
  CHECKER,
  CONSOLE
}
