package io.interlock.ingest.files;

/** A node's coordinates as a file gives them. They may not be degrees: see {@link #isOnEarth}. */
record GeoCoordinates(double latitude, double longitude) {
  private static final double EARTH_RADIUS_KM = 6371;
  private static final double FIBRE_KM_PER_MS = 200;

  /**
   * The least latency of a link, so that one between switches at the same site still has a cost.
   */
  private static final double MIN_LATENCY_MS = 0.01;

  /** The time that light takes through this much fibre, to the microsecond. */
  static double fibreMs(double km) {
    return km < 0 ? km : Math.max(MIN_LATENCY_MS, Math.rint(1000 * km / FIBRE_KM_PER_MS) / 1000);
  }

  boolean isOnEarth() {
    return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180;
  }

  /** The latency of fibre along the great circle, by the haversine formula. */
  double latencyMsTo(GeoCoordinates other) {
    double north = StrictMath.sin(Math.toRadians(other.latitude - latitude) / 2);
    double east = StrictMath.sin(Math.toRadians(other.longitude - longitude) / 2);
    double cosLatitudes =
        StrictMath.cos(Math.toRadians(latitude)) * StrictMath.cos(Math.toRadians(other.latitude));
    double chord = Math.min(1, Math.sqrt(north * north + cosLatitudes * east * east));
    return fibreMs(2 * EARTH_RADIUS_KM * StrictMath.asin(chord));
  }
}
