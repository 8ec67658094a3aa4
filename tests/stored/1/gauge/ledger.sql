PRAGMA application_id = 1886151533;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT);
INSERT INTO "facts" VALUES('configuration','f1afbca01c5f31de4cb9794b8df61787');
CREATE TABLE records (
    path BLOB PRIMARY KEY, name BLOB, stamp TEXT, digest TEXT, status TEXT,
    start REAL, duration REAL, covered REAL, has_series INTEGER, results BLOB
);
INSERT INTO "records" VALUES(X'2F6C6F67732F6F6C642E637376',X'6F6C642E637376','','b6f25b15b6722892b851525a2d6f960f','ok',0.0,600.0,600.0,NULL,X'BE20840B525A3C4135CEAC2F2225D03E000000000000F87F');
CREATE TABLE series (folded BLOB PRIMARY KEY, name BLOB, path BLOB UNIQUE);
CREATE INDEX by_name ON records (name);
CREATE INDEX by_digest ON records (digest, name);
CREATE INDEX by_start ON records (start);
COMMIT;
