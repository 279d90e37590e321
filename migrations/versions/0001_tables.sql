-- The tables. docs/store.md says what each holds.

CREATE TABLE _counters (
    last_run INTEGER NOT NULL
);

CREATE TABLE _instances (
    instance_id INTEGER NOT NULL, hash VARCHAR NOT NULL, source_id INTEGER NOT NULL, sink_id INTEGER NOT NULL,
    elementary BOOLEAN NOT NULL
);

CREATE TABLE _resources (
    instance_id INTEGER NOT NULL, resource INTEGER NOT NULL, name VARCHAR NOT NULL, at_least DECIMAL(18,6)
);

CREATE TABLE _nodes (
    instance_id INTEGER NOT NULL, node_id INTEGER NOT NULL, node VARCHAR NOT NULL,
    is_integer BOOLEAN NOT NULL, lower DECIMAL(18,6)[] NOT NULL, upper DECIMAL(18,6)[] NOT NULL
);

CREATE TABLE _arcs (
    instance_id INTEGER NOT NULL, arc INTEGER NOT NULL, tail_id INTEGER NOT NULL, head_id INTEGER NOT NULL,
    cost DOUBLE NOT NULL, use DECIMAL(18,6)[] NOT NULL
);

CREATE TABLE _maps (
    instance_id INTEGER NOT NULL, arc INTEGER NOT NULL, resource INTEGER NOT NULL, x DECIMAL(18,6)[],
    y DECIMAL(18,6)[]
);

CREATE TABLE _runs (
    run INTEGER NOT NULL, kind VARCHAR NOT NULL, instance_id INTEGER, instance VARCHAR NOT NULL,
    algorithm VARCHAR NOT NULL, requested_algorithm VARCHAR NOT NULL, options VARCHAR NOT NULL,
    trace VARCHAR NOT NULL, status VARCHAR NOT NULL, cost DOUBLE, lower_bound DOUBLE,
    iterations INTEGER NOT NULL, seconds DOUBLE NOT NULL, stopped_by VARCHAR, proof VARCHAR, error VARCHAR,
    job VARCHAR, started_at TIMESTAMP NOT NULL, version VARCHAR NOT NULL, host VARCHAR NOT NULL,
    pid BIGINT NOT NULL, process_started DOUBLE NOT NULL
);

CREATE TABLE _iterations (
    run INTEGER NOT NULL, iteration INTEGER NOT NULL, round INTEGER NOT NULL, status VARCHAR NOT NULL,
    upper_bound DOUBLE, lower_bound DOUBLE, estimate DOUBLE, path INTEGER, labels BIGINT NOT NULL,
    arcs BIGINT NOT NULL, cells BIGINT NOT NULL, b_size BIGINT NOT NULL, p_size BIGINT NOT NULL,
    m_size BIGINT NOT NULL, seconds DOUBLE NOT NULL, complete BOOLEAN NOT NULL
);

CREATE TABLE _paths (
    run INTEGER NOT NULL, path INTEGER NOT NULL, iteration INTEGER, rank INTEGER, cost DOUBLE NOT NULL
);

CREATE TABLE _path_steps (
    run INTEGER NOT NULL, path INTEGER NOT NULL, step INTEGER NOT NULL, node_id INTEGER NOT NULL, arc INTEGER,
    resources DECIMAL(18,6)[] NOT NULL
);

CREATE TABLE _rounds (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, start DECIMAL(18,6)[] NOT NULL,
    compared BOOLEAN[] NOT NULL
);

CREATE TABLE _hidden (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, resource INTEGER NOT NULL,
    kind VARCHAR NOT NULL, subject INTEGER NOT NULL
);

CREATE TABLE _round_nodes (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, node_id INTEGER NOT NULL,
    lower DECIMAL(18,6)[] NOT NULL, upper DECIMAL(18,6)[] NOT NULL, earliest DECIMAL(18,6)[] NOT NULL,
    latest DECIMAL(18,6)[] NOT NULL, reached BOOLEAN NOT NULL, useful BOOLEAN NOT NULL
);

CREATE TABLE _labels (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, label INTEGER NOT NULL,
    node_id INTEGER NOT NULL, cost DOUBLE NOT NULL, resources DECIMAL(18,6)[] NOT NULL, parent INTEGER,
    arc INTEGER, lagrangian_cost DOUBLE
);

CREATE TABLE _extensions (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, label INTEGER NOT NULL
);

CREATE TABLE _pending (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, label INTEGER NOT NULL
);

CREATE TABLE _dominations (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, label INTEGER NOT NULL,
    dominated_by INTEGER
);

CREATE TABLE _cells (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, cell INTEGER NOT NULL,
    node_id INTEGER NOT NULL, lower DECIMAL(18,6)[] NOT NULL, upper DECIMAL(18,6)[] NOT NULL, parent INTEGER,
    entry INTEGER
);

CREATE TABLE _marks (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, cell INTEGER NOT NULL,
    label INTEGER
);

CREATE TABLE _cell_bounds (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, cell INTEGER NOT NULL,
    bound DOUBLE
);

CREATE TABLE _entries (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, entry INTEGER NOT NULL,
    cell INTEGER NOT NULL, arc INTEGER NOT NULL, parent INTEGER NOT NULL, tail_cell INTEGER NOT NULL,
    outcome VARCHAR NOT NULL, dual DOUBLE, reduced_cost DOUBLE
);

CREATE TABLE _lagrangians (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, multipliers DOUBLE[] NOT NULL
);

CREATE TABLE _distances (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, node_id INTEGER NOT NULL,
    distance DOUBLE
);

CREATE TABLE _completions (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, completion INTEGER NOT NULL,
    multipliers DOUBLE[] NOT NULL, resource INTEGER
);

CREATE TABLE _completion_steps (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, completion INTEGER NOT NULL,
    node_id INTEGER NOT NULL, until DECIMAL(18,6) NOT NULL, value DOUBLE NOT NULL
);

CREATE TABLE _multipliers (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, node_id INTEGER NOT NULL,
    arc INTEGER, resource INTEGER NOT NULL, value DOUBLE, subgradient DOUBLE
);

CREATE TABLE _samples (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, arc INTEGER NOT NULL,
    resource INTEGER NOT NULL, x DECIMAL(18,6) NOT NULL, y DECIMAL(18,6) NOT NULL
);

INSERT INTO _counters VALUES (0);
