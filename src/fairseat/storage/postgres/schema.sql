-- The tables of a ledger. docs/ledger-format.md describes them.
CREATE TABLE fairseat_format (version integer NOT NULL);
CREATE TABLE headers (
    name text PRIMARY KEY,
    revision bigint CONSTRAINT needs_a_newer_fairseat CHECK (revision < 0),
    crc32 bigint,
    header bytea
);
CREATE TABLE pieces (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, data bytea);
-- Compressing them would take longer than all the rest of a round.
ALTER TABLE pieces ALTER data SET STORAGE EXTERNAL;
CREATE TABLE rounds (round bigint PRIMARY KEY);
CREATE TABLE requests (
    round bigint,
    number bigint GENERATED ALWAYS AS IDENTITY,
    visitor bytea,
    crc32 bigint,
    request bytea,
    PRIMARY KEY (round, number),
    UNIQUE (round, visitor)
);
CREATE TABLE seats (
    round bigint,
    service bytea,
    taken integer NOT NULL CHECK (taken >= 0),
    PRIMARY KEY (round, service)
) WITH (fillfactor = 50);
