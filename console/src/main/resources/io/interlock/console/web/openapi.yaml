openapi: 3.0.3
info:
  title: Interlock
  version: "1"
  description: >-
    Watches and steers running networks. Rates are Mbit/s and times are milliseconds. A field with
    no value is left out. Every POST needs Content-Type application/json and a body of at most
    16 KiB, which may name its sender in "by". The token is needed if the process was given one.
security: [{}, {token: []}]
paths:
  /health:
    get:
      summary: Whether the brokers answer and every part of this process is at work
      security: []
      responses:
        "200": {description: Ready, content: &health {application/json: {schema: {$ref: "#/components/schemas/Health"}}}}
        "503": {description: Not ready, content: *health}
  /health/live:
    get:
      summary: Whether the process answers at all
      security: []
      responses:
        "200": {description: It does}
  /metrics:
    get:
      summary: Prometheus metrics
      responses:
        "200": {description: The text format, content: {text/plain: {schema: {type: string}}}}
        default: &error {$ref: "#/components/responses/Error"}
  /api:
    get:
      summary: The networks that have a topology
      responses:
        "200": {description: Their names, content: {application/json: {schema: {$ref: "#/components/schemas/Index"}}}}
        default: *error
  /api/dead-letters:
    get:
      summary: The newest 500 records that were set aside, of all networks
      responses:
        "200":
          description: Oldest first
          content: {application/json: {schema: {properties: {deadLetters: {type: array, items: {$ref: "#/components/schemas/SetAside"}}}}}}
        default: *error
  /api/networks/{network}:
    parameters: &network [{$ref: "#/components/parameters/Network"}]
    get:
      summary: A network at a glance
      responses:
        "200": {description: Its status, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: *error
  /api/networks/{network}/map:
    parameters: *network
    get:
      summary: Switches, and links with their loads
      parameters:
        - &routes {name: routes, in: query, schema: {type: string, enum: [installed, planned], default: installed}}
        - &past {name: update, in: query, description: As this routing update left the network, schema: {type: integer}}
      responses:
        "200": {description: The map, content: {application/json: {schema: {$ref: "#/components/schemas/NetworkMap"}}}}
        default: *error
  /api/networks/{network}/flows:
    parameters: *network
    get:
      summary: Flows, those that lack the most first
      parameters:
        - *routes
        - *past
        - {name: q, in: query, description: Part of the name of a flow or of either end, schema: {type: string}}
        - {name: via, in: query, description: A switch or both ends of a link, schema: {type: array, maxItems: 2, items: {type: string}}}
        - {name: offset, in: query, schema: {type: integer, default: 0}}
        - {name: limit, in: query, schema: {type: integer, default: 100, maximum: 10000}}
      responses:
        "200": {description: One page, content: {application/json: {schema: {$ref: "#/components/schemas/FlowPage"}}}}
        default: *error
  /api/networks/{network}/trace:
    parameters: *network
    get:
      summary: Where a packet goes through the tables that the switches have confirmed
      description: It needs a dstIP or "to", and a srcIP or "at". An unknown parameter is an error.
      parameters:
        - {name: packet, in: query, description: "FIELD=VALUE,... with srcIP, dstIP, proto, srcPort, dstPort and dscp", schema: {type: string}}
        - {name: at, in: query, description: The switch where it enters; by default that of its srcIP, schema: {type: string}}
        - {name: to, in: query, description: A switch that stands for an address behind it, schema: {type: string}}
      responses:
        "200": {description: Up to 64 branches, content: {application/json: {schema: {$ref: "#/components/schemas/PacketTrace"}}}}
        default: *error
  /api/networks/{network}/switches:
    parameters: *network
    get:
      summary: Switches with their learned speed and table use
      responses:
        "200":
          description: In the topology's order
          content: {application/json: {schema: {properties: {switches: {type: array, items: {$ref: "#/components/schemas/SwitchRow"}}}}}}
        default: *error
  /api/networks/{network}/events:
    parameters: *network
    get:
      summary: The newest 500 commands, violations and warnings
      responses:
        "200":
          description: Oldest first
          content: {application/json: {schema: {properties: {events: {type: array, items: {$ref: "#/components/schemas/Event"}}}}}}
        default: *error
  /api/networks/{network}/updates:
    parameters: *network
    get:
      summary: The newest 2,016 updates that have ended
      parameters:
        - {name: sinceMs, in: query, description: Only those that ended at or after this time, schema: {type: integer}}
      responses:
        "200":
          description: In the order that they ended
          content: {application/json: {schema: {properties: {updates: {type: array, items: {$ref: "#/components/schemas/UpdateSummary"}}}}}}
        default: *error
  /api/networks/{network}/updates/{update}:
    parameters: *network
    get:
      summary: One update, open or ended, step by step
      parameters:
        - {name: update, in: path, required: true, schema: {type: integer}}
      responses:
        "200": {description: Up to 4000 steps, content: {application/json: {schema: {$ref: "#/components/schemas/UpdateDetail"}}}}
        default: *error
  /api/networks/{network}/pause:
    parameters: *network
    post:
      summary: Stop sending operations
      requestBody: &plain {content: {application/json: {schema: {type: object, properties: {by: &text {type: string}}}}}}
      responses: &done
        "200": {description: It has taken effect, content: {application/json: {schema: {properties: {done: *text}}}}}
        "409": {$ref: "#/components/responses/Refused"}
        default: *error
  /api/networks/{network}/resume:
    parameters: *network
    post: {summary: End a pause, requestBody: *plain, responses: *done}
  /api/networks/{network}/mode:
    parameters: *network
    post:
      summary: Set the mode
      requestBody:
        content: {application/json: {schema: {required: [mode], properties: {by: *text, mode: &mode {type: string, enum: [automatic, approval, shadow]}}}}}
      responses: *done
  /api/networks/{network}/approve:
    parameters: *network
    post:
      summary: Let an update run in approval mode
      requestBody:
        content: {application/json: {schema: {required: [update], properties: {by: *text, update: &whole {type: integer, format: int64}}}}}
      responses: *done
  /api/networks/{network}/drain:
    parameters: *network
    post:
      summary: Move traffic off a link, or without "to", off a switch
      requestBody: &drain
        content: {application/json: {schema: {required: [switch], properties: {by: *text, switch: *text, to: *text, force: &flag {type: boolean}}}}}
      responses: *done
  /api/networks/{network}/drain/preview:
    parameters: *network
    post:
      summary: What that drain would do. It changes nothing.
      requestBody: *drain
      responses: &preview
        "200": {description: The outcome, content: {application/json: {schema: {$ref: "#/components/schemas/DrainPreview"}}}}
        "409": {$ref: "#/components/responses/Refused"}
        default: *error
  /api/networks/{network}/undrain:
    parameters: *network
    post:
      summary: Use a drained link or switch again
      requestBody: &undrain
        content: {application/json: {schema: {required: [switch], properties: {by: *text, switch: *text, to: *text}}}}
      responses: *done
  /api/networks/{network}/undrain/preview:
    parameters: *network
    post: {summary: What that would do. It changes nothing., requestBody: *undrain, responses: *preview}
  /api/networks/{network}/fail:
    parameters: *network
    post:
      summary: Take an emulated link down
      requestBody: &link
        content: {application/json: {schema: {required: [switch, to], properties: {by: *text, switch: *text, to: *text}}}}
      responses: *done
  /api/networks/{network}/mend:
    parameters: *network
    post: {summary: Bring an emulated link up, requestBody: *link, responses: *done}
  /api/networks/{network}/slow:
    parameters: *network
    post:
      summary: Multiply an emulated switch's times
      requestBody:
        content: {application/json: {schema: {required: [switch, factor], properties: {by: *text, switch: *text, factor: {type: number, minimum: 1, maximum: 1000}}}}}
      responses: *done
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  parameters:
    Network: {name: network, in: path, required: true, schema: *text, example: default}
  responses:
    Refused:
      description: The state of the network does not allow it, and nothing has changed
      content: &reason {application/json: {schema: {properties: {error: *text}}}}
    Error:
      description: >-
        400 bad input, 401 no token, 403 another origin or host name, 404 unknown, 413 too large,
        415 not JSON, 429 a preview is running, 503 starting or no stage answered
      content: *reason
  schemas:
    Health:
      properties: {status: *text, checks: {type: object, additionalProperties: *flag}}
    Index:
      properties: {networks: &texts {type: array, items: *text}, emulated: *flag}
    Totals:
      properties:
        flows: *whole
        demandMbps: &number {type: number}
        unmetMbps: *number
        limitedFlows: *whole
        maxUtilization: *number
        deadPathMbps: {type: number, description: The part of the unmet demand that is sent into a dead link or switch}
        deadReservedMbps: {type: number, description: The sum of the reservations on dead links}
        atAbsentSwitchesMbps: {type: number, description: What is counted as carried on paths with an absent switch}
        fallbackFlows: &flowNames {$ref: "#/components/schemas/FlowNames"}
        droppedFlows: *flowNames
        leftOut: {type: string, description: What these figures and the loads of links do not count}
    FlowNames:
      description: Flows without a tunnel. The first 20 are named.
      properties: {count: *whole, names: *texts}
    Status:
      properties:
        network: *text
        mode: *mode
        paused: *flag
        routingInstalled: {type: boolean, description: Whether any switch has confirmed an entry of routing}
        switches: *whole
        switchesAbsent: *whole
        linksDown: *whole
        traffic: &totals {$ref: "#/components/schemas/Totals"}
        violations: {type: integer, format: int64, description: Those found. It says nothing unless "checked" is true.}
        checked: {type: boolean, description: Whether a checker follows this network's writes}
        notCheckedBecause: *text
        outsideHarm: *whole
        lastOutsideHarm: *text
        drains: &drains {type: array, items: {$ref: "#/components/schemas/Drained"}}
        open: {type: array, items: {$ref: "#/components/schemas/Open"}}
        progress: {type: array, items: {$ref: "#/components/schemas/PlanProgress"}}
        held: {type: array, items: {$ref: "#/components/schemas/HeldTarget"}}
        warnings: {type: array, items: {$ref: "#/components/schemas/TrafficWarning"}}
        last: &summary {$ref: "#/components/schemas/UpdateSummary"}
    Drained:
      properties:
        switchId: *text
        to: *text
        empty: *flag
        remaining: &occupants {type: array, items: {$ref: "#/components/schemas/DrainOccupant"}}
    DrainOccupant:
      description: What is on a drained link or switch, or cannot be ruled out. The first 100 are named.
      properties: {kind: {type: string, enum: [flows, fallback, program, streams, entries, measured, unknown]}, count: *whole, names: *texts, text: *text}
    HeldTarget:
      description: A target that shadow mode has left undone, or a repair that a control holds back
      properties: {owner: *text, cause: *text, operations: *whole, waitsFor: *text}
    TrafficWarning:
      properties: {kind: {type: string, enum: [mismatch, drops, drained]}, switchId: *text, to: *text, sinceMs: *whole, text: *text}
    Open:
      properties: {update: *whole, owner: *text, cause: *text, startedMs: *whole, done: *whole, steps: *whole, needsApproval: *flag, waitsFor: *text}
    PlanProgress:
      description: How far a plan has come that has run for over a second. A repair between updates has update 0.
      properties: {update: *whole, owner: *text, operationsDone: *whole, operations: *whole, remainingMs: *whole}
    NetworkMap:
      properties:
        switches: {type: array, items: {$ref: "#/components/schemas/Site"}}
        links: {type: array, items: {$ref: "#/components/schemas/Edge"}}
        traffic: *totals
        streams: {type: array, items: {$ref: "#/components/schemas/Stream"}}
        drains: *drains
    Stream:
      description: Where a stream goes to its subscribers. Each hop is the two ends of a link.
      properties: {source: *text, group: *text, subscribed: {type: array, items: *text}, predicted: {type: array, items: *text}, hops: {type: array, items: {type: array, items: *text}}}
    Site:
      properties: {id: *text, latitude: *number, longitude: *number, up: *flag, drained: *flag, absent: *flag}
    Edge:
      description: One direction of a link. Its load is the sum of the routed, fallback and reserved parts.
      properties:
        from: *text
        to: *text
        capacityMbps: *number
        latencyMs: *number
        loadMbps: *number
        utilization: *number
        up: *flag
        drained: *flag
        routedMbps: *number
        fallbackMbps: *number
        reservedMbps: *number
        measuredMbps: {type: number, description: From port counters; left out unless there is a fresh reading}
    FlowPage:
      properties: {total: *whole, flows: {type: array, items: {$ref: "#/components/schemas/Flow"}}}
    Flow:
      properties:
        id: *text
        src: *text
        dst: *text
        demandMbps: *number
        allocatedMbps: *number
        paths: {type: array, items: {$ref: "#/components/schemas/Route"}}
        forwarding: {type: string, enum: [routed, fallback, dropped]}
    Route:
      properties: {nodes: *texts, rateMbps: *number, alive: *flag}
    SwitchRow:
      properties:
        id: *text
        state: {type: string, enum: [connected, absent, silent, down]}
        insertMs: *number
        modifyMs: *number
        deleteMs: *number
        roundTripMs: *number
        tunnelEntries: *whole
        tunnelCapacity: *whole
        entries: *whole
        inFlight: *whole
        slowdown: *number
    Event:
      properties: {timeMs: *whole, kind: {type: string, enum: [command, refused, violation, outside, warning, cleared]}, text: *text}
    SetAside:
      properties: {timeMs: *whole, network: *text, topic: *text, partition: *whole, offset: *whole, reason: *text}
    UpdateSummary:
      properties:
        update: *whole
        owner: *text
        interval: *whole
        cause: *text
        outcome: {type: string, enum: [completed, superseded, failed, shadowed]}
        reason: *text
        startedMs: *whole
        endedMs: *whole
        operations: *whole
        flowsMoved: *whole
        rateLimitedFlows: *whole
        utilizationBefore: *number
        utilizationAfter: *number
    UpdateDetail:
      properties:
        update: *whole
        owner: *text
        summary: *summary
        totalSteps: *whole
        steps: {type: array, items: {$ref: "#/components/schemas/TimedStep"}}
        criticalPath: &numbers {type: array, items: *whole}
    TimedStep:
      description: Times are since the update began
      properties:
        number: *whole
        switchId: *text
        action: *text
        subject: *text
        status: {type: string, enum: [waiting, running, done, refused, unsent]}
        after: *numbers
        sentMs: *number
        startMs: *number
        endMs: *number
        waitsFor: *text
        refusal: *text
    PacketTrace:
      properties:
        at: *text
        packet: *text
        totalBranches: *whole
        branches: {type: array, items: {$ref: "#/components/schemas/TraceBranch"}}
        notes: *texts
    TraceBranch:
      description: One way that the packet can go. Each copy of a stream has a share of 1.
      properties:
        share: *number
        path: *texts
        outcome: {type: string, enum: [delivered, middlebox, denied, no-path, no-rule, dead-link, dead-switch, wrong-site, loop, dropped]}
        reason: *text
        hops: {type: array, items: {$ref: "#/components/schemas/TraceHop"}}
    TraceHop:
      properties: {switchId: *text, entries: {type: array, items: {$ref: "#/components/schemas/TraceEntry"}}, outPort: *whole}
    TraceEntry:
      properties:
        table: *whole
        tableName: {type: string, enum: [transit, access, streams, program, ingress, fallback]}
        priority: *whole
        match: *text
        actions: *text
        owner: {type: string, description: "routing for a planned flow, fallback, program, subscriptions, access:SWITCH, another owner, or nobody"}
        flow: *text
        meterMbps: *number
        bucket: {type: string, description: The actions of the select group's bucket that this branch takes}
        bucketShare: *number
    DrainPreview:
      properties:
        action: *text
        refusal: *text
        flowsMoved: *whole
        flowsCutOff: *whole
        cannotLeave: *occupants
        before: *totals
        after: {$ref: "#/components/schemas/NetworkMap"}
