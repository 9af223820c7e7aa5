/**
 * Parsers for text as people and programs save it: encodings, JSON, XML, GML, CSV, numbers and
 * times.
 */
@NullMarked
package io.interlock.ingest.text;

import org.jspecify.annotations.NullMarked;
