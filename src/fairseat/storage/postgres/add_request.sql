-- One request, in one call: `Store.add_request`. The services come sorted, and rows are locked in
-- that order, so no two requests wait for each other. Assignments cost less than statements here.
CREATE PROCEDURE add_request(
    tables_in text, lock_wait text,
    gate bigint, seen_revision bigint, in_round bigint, seen_number bigint, may_be_behind boolean,
    of_visitor bytea, checksum bigint, encoded bytea, services bytea[], capacities integer[],
    batch integer,
    INOUT result text DEFAULT NULL, INOUT unseen bytea DEFAULT NULL,
    INOUT last_number bigint DEFAULT NULL, INOUT now_taken text DEFAULT ''
) LANGUAGE plpgsql AS $$
DECLARE
    own_number bigint;
    place integer := 0;
    count integer;
    unused text;
BEGIN
    -- Under a stricter level, this would not see what was committed while it waited.
    IF current_setting('transaction_isolation') <> 'read committed' THEN
        COMMIT;
        SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
    END IF;
    -- Each setting ends with its transaction, so none is left on a pooled connection. Plans are
    -- made once, and use their indexes however small a table was then.
    unused := set_config('search_path', tables_in, true)
        || set_config('lock_timeout', lock_wait, true)
        || set_config('plan_cache_mode', 'force_generic_plan', true)
        || set_config('enable_seqscan', 'off', true) || set_config('jit', 'off', true);
    -- Requests share this lock, and so wait only for a change to the ledger as a whole.
    unused := pg_advisory_xact_lock_shared(gate);
    -- Others need not wait for the disk behind the rows of seats that this request locks.
    unused := set_config('synchronous_commit', 'off', true);

    IF NOT may_be_behind THEN
        SELECT 'behind' INTO result FROM requests
        WHERE round = in_round AND number > seen_number LIMIT 1;
    END IF;
    IF result IS NULL THEN
        -- Recorded first, so that the seats stay locked for as short a time as can be.
        INSERT INTO requests (round, visitor, crc32, request)
        SELECT in_round, of_visitor, checksum, encoded FROM headers
        WHERE name = 'current' AND revision = seen_revision
        ON CONFLICT (round, visitor) DO NOTHING RETURNING number INTO own_number;
        result := CASE WHEN FOUND THEN 'added' ELSE 'repeated' END;
    END IF;

    IF result = 'added' THEN
        FOR count IN
            INSERT INTO seats AS seat SELECT in_round, unnest(services), 1
            ON CONFLICT (round, service) DO UPDATE SET taken = seat.taken + 1 RETURNING taken
        LOOP
            place := place + 1;
            now_taken := concat(now_taken, ' ', count);
            IF count > capacities[place] THEN result := 'full'; END IF;
        END LOOP;
    ELSIF NOT EXISTS (SELECT FROM headers WHERE name = 'current' AND revision = seen_revision) THEN
        result := 'outdated';
        RETURN;
    END IF;
    IF result = 'added' THEN COMMIT; ELSE ROLLBACK; END IF;

    IF current_setting('transaction_isolation') <> 'read committed' THEN
        COMMIT;
        SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
    END IF;
    -- No lock times out from here on, as the caller takes that to mean that nothing was recorded.
    unused := set_config('search_path', tables_in, true) || set_config('lock_timeout', '0', true)
        || set_config('plan_cache_mode', 'force_generic_plan', true)
        || set_config('enable_seqscan', 'off', true) || set_config('jit', 'off', true);
    IF batch > 0 THEN
        SELECT string_agg(request, '\x0a' ORDER BY number)
                FILTER (WHERE number IS DISTINCT FROM own_number),
            max(number)
        INTO unseen, last_number
        FROM (
            SELECT number, request FROM requests WHERE round = in_round AND number > seen_number
            ORDER BY number LIMIT batch
        ) later;
    END IF;
    IF result = 'added' THEN
        -- Locking a row writes to the log, and needs no special right. The log is written in order,
        -- so once this transaction is on the disk, so is the commit above.
        PERFORM FROM requests WHERE round = in_round AND visitor = of_visitor FOR KEY SHARE;
    END IF;
END $$;
