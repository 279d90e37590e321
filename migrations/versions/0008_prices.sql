-- The price of each unit under lower and over upper; NULL where that side is hard.
ALTER TABLE _colgen_rows ADD COLUMN under DOUBLE;
ALTER TABLE _colgen_rows ADD COLUMN "over" DOUBLE;

CREATE TABLE _colgen_slacks (
    run INTEGER NOT NULL, solution VARCHAR NOT NULL, row_id INTEGER NOT NULL, side VARCHAR NOT NULL,
    amount DOUBLE NOT NULL
);

CREATE VIEW colgen_slacks AS
SELECT s.run, s.solution, w.kind, w.name, s.side, s.amount, if(s.side = 'under', w.under, w."over") AS price,
       s.amount * price AS cost
FROM _colgen_slacks s
JOIN _colgen_rows w ON w.run = s.run AND w.row_id = s.row_id;

-- One formula, as in _formulas, and the arcs on which it is a link's coefficient.
CREATE TABLE _colgen_formulas (
    run INTEGER NOT NULL, network_id INTEGER NOT NULL, row_id INTEGER NOT NULL, text VARCHAR NOT NULL,
    operations VARCHAR[] NOT NULL, numbers DOUBLE[] NOT NULL, arcs INTEGER[] NOT NULL
);

-- A network may have the coefficients of an earlier one, with its own fleet's row in place of that one's.
ALTER TABLE _colgen_networks ADD COLUMN coefficients_of INTEGER;
ALTER TABLE _colgen_coefficients RENAME TO _colgen_own_coefficients;

CREATE VIEW _colgen_coefficients AS
SELECT n.run, n.network_id, k.arc, k.row_id + if(w.kind = 'fleet', n.network_id - k.network_id, 0) AS row_id, k.value,
       k.rowid AS place
FROM _colgen_networks n
JOIN _colgen_own_coefficients k ON k.run = n.run AND k.network_id = coalesce(n.coefficients_of, n.network_id)
LEFT JOIN _colgen_rows w ON w.run = k.run AND w.row_id = k.row_id;
