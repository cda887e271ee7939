-- The tables of a ledger. docs/ledger-format.md describes them.
CREATE TABLE fairseat_format (version integer NOT NULL);
CREATE TABLE headers (name text PRIMARY KEY, revision bigint, crc32 bigint, header bytea);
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

-- One request, in one call: `Store.add_request`.
-- Requests share the lock `gate`, and so wait only for a change to the ledger as a whole.
CREATE PROCEDURE add_request(
    gate bigint, seen_revision bigint, in_round bigint, seen_number bigint, may_be_behind boolean,
    of_visitor bytea, checksum bigint, encoded bytea, services bytea[], capacities integer[],
    batch integer,
    INOUT result text DEFAULT NULL, INOUT unseen bytea DEFAULT NULL,
    INOUT last_number bigint DEFAULT NULL, INOUT now_taken integer[] DEFAULT NULL
) LANGUAGE plpgsql AS $$
DECLARE
    own_number bigint;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(gate);
    IF NOT EXISTS (SELECT FROM headers WHERE name = 'current' AND revision = seen_revision) THEN
        result := 'outdated';
        RETURN;
    END IF;

    IF NOT may_be_behind
        AND EXISTS (SELECT FROM requests WHERE round = in_round AND number > seen_number) THEN
        result := 'behind';
    ELSE
        -- Other requests need not wait for the disk behind the rows of seats that this one locks.
        SET LOCAL synchronous_commit = off;
        -- In the order of the services, so that no two requests wait for each other.
        WITH took AS (
            INSERT INTO seats AS seat
            SELECT in_round, service, 1 FROM unnest(services) service ORDER BY service
            ON CONFLICT (round, service) DO UPDATE SET taken = seat.taken + 1
            RETURNING service, taken
        )
        SELECT array_agg(taken ORDER BY array_position(services, service)),
            CASE WHEN bool_or(taken > capacities[array_position(services, service)]) THEN 'full' END
        INTO now_taken, result FROM took;

        IF result IS NULL THEN
            INSERT INTO requests (round, visitor, crc32, request)
            VALUES (in_round, of_visitor, checksum, encoded)
            ON CONFLICT (round, visitor) DO NOTHING RETURNING number INTO own_number;
            result := CASE WHEN FOUND THEN 'added' ELSE 'repeated' END;
        END IF;
        IF result = 'added' THEN COMMIT; ELSE ROLLBACK; END IF;
    END IF;

    SELECT string_agg(request, '\x0a' ORDER BY number) FILTER (WHERE number IS DISTINCT FROM own_number),
        max(number)
    INTO unseen, last_number
    FROM (
        SELECT number, request FROM requests WHERE round = in_round AND number > seen_number
        ORDER BY number LIMIT batch
    ) later;
    IF result = 'added' THEN
        CALL wait_for_disk();
    END IF;
END $$;

-- The log is written in order, so once this is on the disk, so is every commit before it.
CREATE PROCEDURE wait_for_disk() LANGUAGE sql AS $$
    SELECT pg_logical_emit_message(true, 'fairseat', '');
$$;
