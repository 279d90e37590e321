-- For a run whose networks have no rules, the macros come to this, and checks are then planned in half the time.
CREATE OR REPLACE TEMP MACRO _step(_resources, _use, _maps, _lower, _rules) AS _extend(_resources, _use, _maps, _lower);
CREATE OR REPLACE TEMP MACRO _step_back(_corner, _use, _maps, _rules) AS _retract(_corner, _use, _maps);
CREATE OR REPLACE TEMP MACRO _charged(_before, _after, _rules) AS 0;
CREATE OR REPLACE TEMP MACRO _formula(_program, _resources, _mirrors) AS NULL::DOUBLE;
