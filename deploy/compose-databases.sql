CREATE DATABASE cornex_registry;
CREATE DATABASE cornex_auctions;
CREATE DATABASE cornex_matching;
CREATE DATABASE cornex_clearing;
CREATE DATABASE cornex_settlement;
CREATE DATABASE cornex_fees;
CREATE DATABASE cornex_marketmakers;
