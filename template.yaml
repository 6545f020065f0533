AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: duebook, invoices that get paid by link. See docs/deploy.md and docs/operate.md.

Parameters:
  Sender:
    Type: String
    Description: The address that all mail comes from, such as invoices@example.com
    AllowedPattern: ^[^@\s]+@[^@\s]+\.[^@\s]+$
  AlarmEmail:
    Type: String
    Description: The address that alarms go to
    AllowedPattern: ^[^@\s]+@[^@\s]+\.[^@\s]+$
  CreateIdentity:
    Type: String
    Description: Register the sender's address or domain with SES. Keep none if it was registered in another way
    AllowedValues: [none, address, domain]
    Default: none
  MailFromDomain:
    Type: String
    Description: Optional, with CreateIdentity. A subdomain of the sender's for bounces, such as bounce.example.com
    AllowedPattern: ^([a-z0-9-]+(\.[a-z0-9-]+){2,})?$
    Default: ""
  MailRate:
    Type: String
    Description: Mails a second that SES allows this account
    AllowedPattern: ^[1-9][0-9]{0,4}$
    Default: "1"
  AllowTestLocations:
    Type: String
    Description: Let test merchants be created, whose invoices are paid with test cards
    AllowedValues: ["false", "true"]
    Default: "false"
  Architecture:
    Type: String
    Description: It must match the build
    AllowedValues: [x86_64, arm64]
    Default: x86_64
  MemoryMegabytes:
    Type: Number
    Description: Of each function. Lambda gives processor time in proportion. See docs/performance.md
    MinValue: 256
    MaxValue: 10240
    Default: 256
  # Megabytes for one function. 0 leaves it at MemoryMegabytes.
  InvoicesMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  FilesMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  PaymentsMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  AccountsMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  ReportsMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  DocumentsMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  PayMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  DashboardMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  QuadernoMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  SimplifyMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  KvassMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  WorkerMemory: {Type: Number, Default: 0, AllowedValues: [0, 256, 512, 1024, 2048, 3008, 5120, 10240]}
  DomainName:
    Type: String
    Description: Optional. A host name of your own, such as pay.example.com
    AllowedPattern: ^([a-z0-9-]+(\.[a-z0-9-]+)+)?$
    Default: ""
  CertificateArn:
    Type: String
    Description: The ACM certificate for DomainName, in this region
    Default: ""
  BaseUrl:
    Type: String
    Description: Optional. The address that links start with, if a proxy or CDN stands in front
    AllowedPattern: ^(https?://[^\s?#]+)?$
    Default: ""
  TrustedProxies:
    Type: String
    Description: Optional. The address ranges of that proxy or CDN, with commas. Their X-Forwarded-For is believed
    AllowedPattern: ^([0-9a-fA-F:.]+/[0-9]{1,3}(,[0-9a-fA-F:.]+/[0-9]{1,3})*)?$
    MaxLength: 3000
    Default: ""
  RequestsPerSecond:
    Type: Number
    Description: API Gateway answers 429 above this rate
    MinValue: 1
    Default: 100
  RequestBurst:
    Type: Number
    MinValue: 1
    Default: 200
  RequestsPerAddress:
    Type: Number
    Description: AWS WAF answers 429 to an address above this many requests in five minutes. 0 leaves WAF out
    AllowedValues: [0, 100, 300, 1000, 3000, 10000, 30000, 100000]
    Default: 0
  AccessLogs:
    Type: String
    Description: API Gateway logs through one role for the whole region. create-role replaces it, existing-role uses it
    AllowedValues: [none, create-role, existing-role]
    Default: none
  CreateDashboard:
    Type: String
    Description: A CloudWatch dashboard of requests, functions, jobs and mail
    AllowedValues: ["false", "true"]
    Default: "true"
  LogRetentionDays:
    Type: Number
    AllowedValues: [7, 14, 30, 90, 180, 365, 731]
    Default: 30
  BackupDays:
    Type: Number
    Description: AWS Backup copies the table and the bucket daily, and keeps each copy this long. 0 leaves it out
    MinValue: 0
    MaxValue: 36500
    Default: 0
  DeletionProtection:
    Type: String
    Description: DynamoDB refuses to delete the table. Set it after the first deploy, whose rollback it would block
    AllowedValues: ["false", "true"]
    Default: "false"
  KeptStreamArn:
    Type: String
    Description: Only to adopt the data of a deleted stack. The stream of its table
    AllowedPattern: ^(arn:[^/]+:table/[^/]+/stream/.+)?$
    Default: ""
  KeptBucket:
    Type: String
    Description: With KeptStreamArn. The name of that stack's bucket
    AllowedPattern: ^([a-z0-9][a-z0-9.-]+)?$
    Default: ""
  KeptSecretArn:
    Type: String
    Description: With KeptStreamArn. The ARN of that stack's secret
    AllowedPattern: ^(arn:[^:]+:secretsmanager:.+)?$
    Default: ""
  RestoredStreamArn:
    Type: String
    Description: Only after a restore. The stream of the restored table, which the stack then uses
    AllowedPattern: ^(arn:[^/]+:table/[^/]+/stream/.+)?$
    Default: ""

Rules:
  DomainNeedsCertificate:
    RuleCondition: !Not [!Equals [!Ref DomainName, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref CertificateArn, ""]]
        AssertDescription: DomainName needs CertificateArn
  MailFromNeedsIdentity:
    RuleCondition: !Not [!Equals [!Ref MailFromDomain, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref CreateIdentity, none]]
        AssertDescription: MailFromDomain needs CreateIdentity. For any other identity, set it in SES
  FirewallNeedsClientAddresses:
    RuleCondition: !Not [!Equals [!Ref TrustedProxies, ""]]
    Assertions:
      - Assert: !Equals [!Ref RequestsPerAddress, "0"]
        AssertDescription: Behind TrustedProxies, RequestsPerAddress would block the proxy. Limit the rate there
  KeptDataIsWhole:
    RuleCondition: !Or
      - !Not [!Equals [!Ref KeptStreamArn, ""]]
      - !Not [!Equals [!Ref KeptBucket, ""]]
      - !Not [!Equals [!Ref KeptSecretArn, ""]]
    Assertions:
      - Assert: !And
          - !Not [!Equals [!Ref KeptStreamArn, ""]]
          - !Not [!Equals [!Ref KeptBucket, ""]]
          - !Not [!Equals [!Ref KeptSecretArn, ""]]
        AssertDescription: KeptStreamArn, KeptBucket and KeptSecretArn go together

Conditions:
  HasDomain: !Not [!Equals [!Ref DomainName, ""]]
  HasBaseUrl: !Not [!Equals [!Ref BaseUrl, ""]]
  HasIdentity: !Not [!Equals [!Ref CreateIdentity, none]]
  IdentityIsDomain: !Equals [!Ref CreateIdentity, domain]
  HasMailFrom: !Not [!Equals [!Ref MailFromDomain, ""]]
  IsRestored: !Not [!Equals [!Ref RestoredStreamArn, ""]]
  CreatesData: !Equals [!Ref KeptStreamArn, ""]
  IsProtected: !Equals [!Ref DeletionProtection, "true"]
  HasBackups: !Not [!Equals [!Ref BackupDays, "0"]]
  HasFirewall: !Not [!Equals [!Ref RequestsPerAddress, "0"]]
  HasAccessLogs: !Not [!Equals [!Ref AccessLogs, none]]
  CreatesLoggingRole: !Equals [!Ref AccessLogs, create-role]
  HasDashboard: !Equals [!Ref CreateDashboard, "true"]
  HasInvoicesMemory: !Not [!Equals [!Ref InvoicesMemory, "0"]]
  HasFilesMemory: !Not [!Equals [!Ref FilesMemory, "0"]]
  HasPaymentsMemory: !Not [!Equals [!Ref PaymentsMemory, "0"]]
  HasAccountsMemory: !Not [!Equals [!Ref AccountsMemory, "0"]]
  HasReportsMemory: !Not [!Equals [!Ref ReportsMemory, "0"]]
  HasDocumentsMemory: !Not [!Equals [!Ref DocumentsMemory, "0"]]
  HasPayMemory: !Not [!Equals [!Ref PayMemory, "0"]]
  HasDashboardMemory: !Not [!Equals [!Ref DashboardMemory, "0"]]
  HasQuadernoMemory: !Not [!Equals [!Ref QuadernoMemory, "0"]]
  HasSimplifyMemory: !Not [!Equals [!Ref SimplifyMemory, "0"]]
  HasKvassMemory: !Not [!Equals [!Ref KvassMemory, "0"]]
  HasWorkerMemory: !Not [!Equals [!Ref WorkerMemory, "0"]]

Globals:
  Function:
    Runtime: provided.al2023
    Handler: bootstrap
    Architectures: [!Ref Architecture]
    # API Gateway waits 29 seconds.
    Timeout: 28
    LoggingConfig:
      LogGroup: !Ref Logs
    Environment:
      Variables:
        AWS_LAMBDA_HTTP_IGNORE_STAGE_IN_PATH: "true"
        DUEBOOK_TABLE: !If
          - IsRestored
          - !Select [1, !Split [/, !Sub "${RestoredStreamArn}/"]]
          - !If [CreatesData, !Ref Table, !Select [1, !Split [/, !Sub "${KeptStreamArn}/"]]]
        DUEBOOK_BUCKET: !If [CreatesData, !Ref Bucket, !Ref KeptBucket]
        DUEBOOK_TEST_LOCATIONS: !Ref AllowTestLocations
        DUEBOOK_TRUSTED_PROXIES: !Ref TrustedProxies
        # A routed function that named the API would be a cycle. When this is empty, it takes the
        # domain and stage of each request.
        DUEBOOK_BASE_URL: !If [HasBaseUrl, !Ref BaseUrl, !If [HasDomain, !Sub "https://${DomainName}", ""]]

Resources:
  # Data. Deleting the stack keeps all three, and a first deploy that fails leaves none behind.

  Table:
    Type: AWS::DynamoDB::Table
    Condition: CreatesData
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: due_shard, AttributeType: S}
        - {AttributeName: due_at, AttributeType: "N"}
      KeySchema:
        - {AttributeName: pk, KeyType: HASH}
        - {AttributeName: sk, KeyType: RANGE}
      GlobalSecondaryIndexes:
        - IndexName: due
          KeySchema:
            - {AttributeName: due_shard, KeyType: HASH}
            - {AttributeName: due_at, KeyType: RANGE}
          Projection: {ProjectionType: KEYS_ONLY}
      StreamSpecification: {StreamViewType: KEYS_ONLY}
      TimeToLiveSpecification: {AttributeName: expires, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      DeletionProtectionEnabled: !If [IsProtected, true, false]

  Bucket:
    Type: AWS::S3::Bucket
    Condition: CreatesData
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      # A deleted file can be brought back for as long as the table can.
      VersioningConfiguration: {Status: Enabled}
      LifecycleConfiguration:
        Rules:
          - Status: Enabled
            ExpiredObjectDeleteMarker: true
            NoncurrentVersionExpiration: {NoncurrentDays: 35}
            AbortIncompleteMultipartUpload: {DaysAfterInitiation: 1}
          - Status: Enabled
            Prefix: staging/
            ExpirationInDays: 1
            NoncurrentVersionExpiration: {NoncurrentDays: 1}
          # A job deletes an archive after seven days. This is for one that a restore has lost track of.
          - Status: Enabled
            Prefix: archives/
            ExpirationInDays: 8
            NoncurrentVersionExpiration: {NoncurrentDays: 1}
      # A presigned upload may come from any page: its signature is what allows it.
      CorsConfiguration:
        CorsRules:
          - {AllowedMethods: [PUT], AllowedOrigins: ["*"], AllowedHeaders: [content-type]}

  Secret:
    Type: AWS::SecretsManager::Secret
    Condition: CreatesData
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: Encrypts the gateway keys, signing keys and passwords in duebook's table. Never change it.
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  # A template has no variables. These three stand in, so that each grant names the data in one way,
  # whether the stack created it or adopted it. No function reads them.

  TableArn:
    Type: AWS::SSM::Parameter
    Properties:
      Type: String
      Value: !If [CreatesData, !GetAtt Table.Arn, !Select [0, !Split [/stream/, !Ref KeptStreamArn]]]

  BucketArn:
    Type: AWS::SSM::Parameter
    Properties:
      Type: String
      Value: !If [CreatesData, !GetAtt Bucket.Arn, !Sub "arn:${AWS::Partition}:s3:::${KeptBucket}"]

  SecretArn:
    Type: AWS::SSM::Parameter
    Properties:
      Type: String
      Value: !If [CreatesData, !Ref Secret, !Ref KeptSecretArn]

  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !If [CreatesData, !Ref Bucket, !Ref KeptBucket]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt BucketArn.Value, !Sub "${BucketArn.Value}/*"]
            Condition: {Bool: {aws:SecureTransport: "false"}}

  # A vault that holds copies cannot be deleted, so it outlives the stack. Its name has the stack's
  # id, so that a later stack of the same name can have its own.
  BackupVault:
    Type: AWS::Backup::BackupVault
    Condition: HasBackups
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BackupVaultName: !Join ["-", [duebook, !Select [2, !Split [/, !Ref AWS::StackId]]]]

  BackupPlan:
    Type: AWS::Backup::BackupPlan
    Condition: HasBackups
    Properties:
      BackupPlan:
        BackupPlanName: !Ref BackupVault
        BackupPlanRule:
          - RuleName: daily
            TargetBackupVault: !Ref BackupVault
            ScheduleExpression: cron(0 5 ? * * *)
            Lifecycle: {DeleteAfterDays: !Ref BackupDays}

  BackupSelection:
    Type: AWS::Backup::BackupSelection
    Condition: HasBackups
    Properties:
      BackupPlanId: !Ref BackupPlan
      BackupSelection:
        SelectionName: data
        IamRoleArn: !GetAtt BackupRole.Arn
        Resources:
          - !If [IsRestored, !Select [0, !Split [/stream/, !Ref RestoredStreamArn]], !GetAtt TableArn.Value]
          - !GetAtt BucketArn.Value

  BackupRole:
    Type: AWS::IAM::Role
    Condition: HasBackups
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: sts:AssumeRole, Principal: {Service: backup.amazonaws.com}}
      ManagedPolicyArns:
        - !Sub arn:${AWS::Partition}:iam::aws:policy/service-role/AWSBackupServiceRolePolicyForBackup
        - !Sub arn:${AWS::Partition}:iam::aws:policy/AWSBackupServiceRolePolicyForS3Backup

  # The API.

  Api:
    Type: AWS::Serverless::Api
    Properties:
      Name: !Ref AWS::StackName
      StageName: Prod
      # Without it, SAM adds a second stage.
      OpenApiVersion: 3.0.1
      EndpointConfiguration: {Type: REGIONAL}
      BinaryMediaTypes: ["*~1*"]
      MethodSettings:
        - HttpMethod: "*"
          ResourcePath: /*
          ThrottlingRateLimit: !Ref RequestsPerSecond
          ThrottlingBurstLimit: !Ref RequestBurst
      # An invoice's id opens its pay page, so a line has the route's pattern, and never the path.
      AccessLogSetting: !If
        - HasAccessLogs
        - DestinationArn: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:${AccessLog}
          Format: >-
            {"request_id":"$context.requestId","time":"$context.requestTime",
            "from":"$context.identity.sourceIp","method":"$context.httpMethod",
            "route":"$context.resourcePath","status":"$context.status","ms":"$context.responseLatency",
            "function_status":"$context.integration.status","error":"$context.error.responseType"}
        - !Ref AWS::NoValue
      GatewayResponses:
        THROTTLED:
          ResponseTemplates:
            application/json: '{"name":"Too Many Requests","message":"Too many requests a second. Try again.","code":0,"status":429,"error":{"code":"system","message":"Too many requests a second. Try again.","fieldErrors":[]}}'

  AccessLog:
    Type: AWS::Logs::LogGroup
    Condition: HasAccessLogs
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      RetentionInDays: !Ref LogRetentionDays
      # The stage must wait for the role, and DependsOn cannot name a resource that may be left out.
      Tags:
        - {Key: logging-role, Value: !If [CreatesLoggingRole, !Ref LoggingAccount, existing]}

  # Every REST API of the account and region logs through this role, so both outlive the stack.
  LoggingAccount:
    Type: AWS::ApiGateway::Account
    Condition: CreatesLoggingRole
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      CloudWatchRoleArn: !GetAtt LoggingRole.Arn

  LoggingRole:
    Type: AWS::IAM::Role
    Condition: CreatesLoggingRole
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: sts:AssumeRole, Principal: {Service: apigateway.amazonaws.com}}
      ManagedPolicyArns:
        - !Sub arn:${AWS::Partition}:iam::aws:policy/service-role/AmazonAPIGatewayPushToCloudWatchLogs

  # It keeps no samples, because a sample holds a request's path and keys.
  Firewall:
    Type: AWS::WAFv2::WebACL
    Condition: HasFirewall
    Properties:
      Scope: REGIONAL
      DefaultAction: {Allow: {}}
      VisibilityConfig: {MetricName: !Ref AWS::StackName, CloudWatchMetricsEnabled: true, SampledRequestsEnabled: false}
      CustomResponseBodies:
        throttled:
          ContentType: APPLICATION_JSON
          Content: '{"name":"Too Many Requests","message":"Too many requests from this address. Try again later.","code":0,"status":429,"error":{"code":"system","message":"Too many requests from this address. Try again later.","fieldErrors":[]}}'
      Rules:
        - Name: rate
          Priority: 0
          Statement:
            RateBasedStatement: {AggregateKeyType: IP, Limit: !Ref RequestsPerAddress}
          Action:
            Block:
              CustomResponse: {ResponseCode: 429, CustomResponseBodyKey: throttled}
          VisibilityConfig: {MetricName: rate, CloudWatchMetricsEnabled: true, SampledRequestsEnabled: false}

  FirewallAssociation:
    Type: AWS::WAFv2::WebACLAssociation
    Condition: HasFirewall
    Properties:
      WebACLArn: !GetAtt Firewall.Arn
      ResourceArn: !Sub arn:${AWS::Partition}:apigateway:${AWS::Region}::/restapis/${Api}/stages/${Api.Stage}

  Domain:
    Type: AWS::ApiGateway::DomainName
    Condition: HasDomain
    Properties:
      DomainName: !Ref DomainName
      RegionalCertificateArn: !Ref CertificateArn
      EndpointConfiguration: {Types: [REGIONAL]}
      SecurityPolicy: TLS_1_2

  DomainMapping:
    Type: AWS::ApiGateway::BasePathMapping
    Condition: HasDomain
    Properties:
      DomainName: !Ref Domain
      RestApiId: !Ref Api
      Stage: !Ref Api.Stage

  # One function for each group of endpoints. Each route takes any method, so that the router
  # answers 404, 405 and OPTIONS itself. A grant on the table's ARN and a star also covers its
  # index, its stream, and a restored table whose name starts with its name. Without s3:ListBucket,
  # S3 answers 403 for a missing key. Whoever reads an invoice may have to build its book from its
  # history, which takes Query and BatchGetItem. Whoever changes one checks the closing date.

  InvoicesFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/invoices/
      MemorySize: !If [HasInvoicesMemory, !Ref InvoicesMemory, !Ref MemoryMegabytes]
      Environment:
        Variables:
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${BucketArn.Value}/staging/*
                - !Sub ${BucketArn.Value}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub ${BucketArn.Value}/files/*
                - !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:DeleteObject
              Resource:
                - !Sub ${BucketArn.Value}/files/*
                - !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
            # For Stripe's key: a change that lowers what is payable expires the payer's open page.
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !GetAtt SecretArn.Value
      Events:
        All:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices"}
        One:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}"}
        Action:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/{proxy+}"}
        SelfLink:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoice/view"}
        CreditNotes:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/creditnotes"}
        CreditNote:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/creditnotes/{id}"}
        AllRecurring:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/recurringinvoices"}
        Recurring:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/recurringinvoices/{id}"}
        Quotes:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quotes"}
        Quote:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quotes/{id}"}
        QuoteAction:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quotes/{id}/{proxy+}"}

  FilesFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/files/
      MemorySize: !If [HasFilesMemory, !Ref FilesMemory, !Ref MemoryMegabytes]
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub ${BucketArn.Value}/files/*
                - !Sub ${BucketArn.Value}/staging/*
                - !Sub ${BucketArn.Value}/logos/*
            - Effect: Allow
              Action: s3:DeleteObject
              Resource:
                - !Sub ${BucketArn.Value}/files/*
                - !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
      Events:
        Storage:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/productfiles"}
        OneStorage:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/productfiles/{id}"}
        Uploads:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/uploads"}
        Files:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/files"}
        OneFile:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/files/{file_id}"}
        Logo:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoicesettings/{id}/logo"}

  PaymentsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/payments/
      MemorySize: !If [HasPaymentsMemory, !Ref PaymentsMemory, !Ref MemoryMegabytes]
      Environment:
        Variables:
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${BucketArn.Value}/staging/*
                - !Sub ${BucketArn.Value}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource: !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !GetAtt SecretArn.Value
      Events:
        All:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/transactions"}
        BankEntries:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/bankentries"}
        BankEntry:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/bankentries/{proxy+}"}
        One:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/transactions/{id}"}
        StripeParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/stripe"}
        Stripe:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/stripe/{id}"}

  AccountsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/accounts/
      MemorySize: !If [HasAccountsMemory, !Ref AccountsMemory, !Ref MemoryMegabytes]
      Environment:
        Variables:
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${BucketArn.Value}/staging/*
                - !Sub ${BucketArn.Value}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource: !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !GetAtt SecretArn.Value
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/{proxy+}"}
        SelfLinkParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoice"}
        SettingsParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoicesettings"}
        Settings:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoicesettings/{id}"}
        SettingsAction:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoicesettings/{id}/{proxy+}"}
        Description:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/openapi.json"}
        Docs:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/docs"}

  ReportsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/reports/
      MemorySize: !If [HasReportsMemory, !Ref ReportsMemory, !Ref MemoryMegabytes]
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${BucketArn.Value}/staging/*
                - !Sub ${BucketArn.Value}/snapshots/*
                - !Sub ${BucketArn.Value}/archives/*
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub ${BucketArn.Value}/staging/*
                - !Sub ${BucketArn.Value}/imports/*
            - Effect: Allow
              Action: s3:AbortMultipartUpload
              Resource: !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/reports"}
        Reports:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/reports/{proxy+}"}
        Imports:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/imports"}
        Import:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/imports/{id}"}
        BankStatements:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/bankstatements"}
        BankStatement:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/bankstatements/{id}"}
        Archives:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/archives"}
        Archive:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/archives/{id}"}

  DocumentsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/documents/
      MemorySize: !If [HasDocumentsMemory, !Ref DocumentsMemory, !Ref MemoryMegabytes]
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem]
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${BucketArn.Value}/logos/*
                - !Sub ${BucketArn.Value}/snapshots/*
                - !Sub ${BucketArn.Value}/staging/previews/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
      Events:
        Pdf:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/invoice.pdf"}
        Xml:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/invoice.xml"}
        OthersParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/documents"}
        Others:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/documents/{proxy+}"}
        ApiPdf:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/pdf"}
        ApiXml:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quickinvoices/{id}/xml"}
        QuotePdf:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/quotes/{id}/pdf"}
        PublicQuotePdf:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quote/{id}/quote.pdf"}
        Receipt:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/transactions/{id}/pdf"}
        Statement:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v2/reports/statement.pdf"}
        DashboardParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/dashboard/documents"}
        Dashboard:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/dashboard/documents/{proxy+}"}
        PortalParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/portal/{location}/documents"}
        Portal:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/portal/{location}/documents/{proxy+}"}

  PayFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/pay/
      MemorySize: !If [HasPayMemory, !Ref PayMemory, !Ref MemoryMegabytes]
      Environment:
        Variables:
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            # The portal reads the lists. So does an accepted quote, whose invoice may use up credit.
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${BucketArn.Value}/files/*
                - !Sub ${BucketArn.Value}/logos/*
                - !Sub ${BucketArn.Value}/snapshots/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !GetAtt SecretArn.Value
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/{proxy+}"}
        Page:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice"}
        Parent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}"}
        Action:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quickinvoice/{id}/{proxy+}"}
        QuoteParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quote"}
        Quote:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quote/{id}"}
        QuoteAction:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/quote/{id}/{proxy+}"}
        PortalParent:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/portal"}
        Portal:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/portal/{location}"}
        PortalPage:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/portal/{location}/{proxy+}"}

  DashboardFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/dashboard/
      MemorySize: !If [HasDashboardMemory, !Ref DashboardMemory, !Ref MemoryMegabytes]
      Environment:
        Variables:
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub ${BucketArn.Value}/staging/*
                - !Sub ${BucketArn.Value}/snapshots/*
                - !Sub ${BucketArn.Value}/archives/*
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub ${BucketArn.Value}/files/*
                - !Sub ${BucketArn.Value}/staging/*
                - !Sub ${BucketArn.Value}/logos/*
                - !Sub ${BucketArn.Value}/imports/*
            - Effect: Allow
              Action: s3:AbortMultipartUpload
              Resource: !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:DeleteObject
              Resource:
                - !Sub ${BucketArn.Value}/files/*
                - !Sub ${BucketArn.Value}/staging/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !GetAtt SecretArn.Value
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/dashboard"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/dashboard/{proxy+}"}

  QuadernoFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/quaderno/
      MemorySize: !If [HasQuadernoMemory, !Ref QuadernoMemory, !Ref MemoryMegabytes]
      Environment:
        Variables:
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub ${BucketArn.Value}/snapshots/*
            - Effect: Allow
              Action: s3:PutObject
              Resource: !Sub ${BucketArn.Value}/files/*
            - Effect: Allow
              Action: s3:DeleteObject
              Resource: !Sub ${BucketArn.Value}/files/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
            # For Stripe's key: a change that lowers what is payable expires the payer's open page.
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !GetAtt SecretArn.Value
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/api"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/api/{proxy+}"}

  SimplifyFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/simplify/
      MemorySize: !If [HasSimplifyMemory, !Ref SimplifyMemory, !Ref MemoryMegabytes]
      Environment:
        Variables:
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub ${BucketArn.Value}/snapshots/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !GetAtt SecretArn.Value
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v1"}
        Rest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/v1/{proxy+}"}

  KvassFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: target/lambda/kvass/
      MemorySize: !If [HasKvassMemory, !Ref KvassMemory, !Ref MemoryMegabytes]
      Environment:
        Variables:
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                - dynamodb:GetItem
                - dynamodb:BatchGetItem
                - dynamodb:Query
                - dynamodb:PutItem
                - dynamodb:DeleteItem
                - dynamodb:ConditionCheckItem
              Resource: !Sub ${TableArn.Value}*
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub ${BucketArn.Value}/snapshots/*
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt BucketArn.Value
            # For Stripe's key: a change that lowers what is payable expires the payer's open page.
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !GetAtt SecretArn.Value
      Events:
        Invoices:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/invoices"}
        InvoicesRest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/invoices/{proxy+}"}
        Users:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/users"}
        UsersRest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/users/{proxy+}"}
        Issuers:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/issuers"}
        IssuersRest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/issuers/{proxy+}"}
        Payments:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/payments"}
        PaymentsRest:
          Type: Api
          Properties: {RestApiId: !Ref Api, Method: any, Path: "/payments/{proxy+}"}

  # The worker, and what wakes it.

  WorkerFunction:
    Type: AWS::Serverless::Function
    Properties:
      # Fixed, so that the Scheduler's role can name it without a cycle.
      FunctionName: !Sub ${AWS::StackName}-worker
      CodeUri: target/lambda/worker/
      MemorySize: !If [HasWorkerMemory, !Ref WorkerMemory, !Ref MemoryMegabytes]
      # A job's lease must outlast it.
      Timeout: 300
      Role: !GetAtt WorkerRole.Arn
      Environment:
        Variables:
          DUEBOOK_BASE_URL: !If
            - HasBaseUrl
            - !Ref BaseUrl
            - !If [HasDomain, !Sub "https://${DomainName}", !Sub "https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/Prod"]
          DUEBOOK_STACK: !Ref AWS::StackName
          DUEBOOK_SECRET: !GetAtt SecretArn.Value
          DUEBOOK_SENDER: !Ref Sender
          DUEBOOK_MAIL_RATE: !Ref MailRate
          DUEBOOK_CONFIGURATION_SET: !Ref ConfigurationSet
          DUEBOOK_SCHEDULE_GROUP: !Ref Schedules
          DUEBOOK_SCHEDULER_ROLE_ARN: !GetAtt SchedulerRole.Arn
          DUEBOOK_WORKER_ARN: !Sub arn:${AWS::Partition}:lambda:${AWS::Region}:${AWS::AccountId}:function:${AWS::StackName}-worker
          DUEBOOK_DEAD_LETTER_ARN: !GetAtt DeadLetters.Arn
      Events:
        NewJobs:
          Type: DynamoDB
          Properties:
            Stream: !If
              - IsRestored
              - !Ref RestoredStreamArn
              - !If [CreatesData, !GetAtt Table.StreamArn, !Ref KeptStreamArn]
            StartingPosition: TRIM_HORIZON
            BatchSize: 100
            # A new account may run only ten functions at once, and the pay page needs its share.
            ParallelizationFactor: 1
            MaximumRetryAttempts: 3
            FunctionResponseTypes: [ReportBatchItemFailures]
            DestinationConfig:
              OnFailure: {Destination: !GetAtt DeadLetters.Arn}
            # New jobs only, so that the worker's own leases do not wake it.
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"pk": {"S": [{"prefix": "job#"}]}}}}'
        Reports:
          Type: SQS
          Properties:
            Queue: !GetAtt MailReports.Arn
            BatchSize: 10
            ScalingConfig: {MaximumConcurrency: 2}
            FunctionResponseTypes: [ReportBatchItemFailures]

  WorkerFailures:
    Type: AWS::Lambda::EventInvokeConfig
    Properties:
      FunctionName: !Ref WorkerFunction
      Qualifier: $LATEST
      DestinationConfig:
        OnFailure: {Destination: !GetAtt DeadLetters.Arn}

  # Written out, because SAM's own roles may read every stream and queue of the account.
  WorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}
      Policies:
        - PolicyName: worker
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt Logs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:GetItem
                  - dynamodb:BatchGetItem
                  - dynamodb:Query
                  - dynamodb:PutItem
                  - dynamodb:DeleteItem
                  - dynamodb:ConditionCheckItem
                Resource: !Sub ${TableArn.Value}*
              - Effect: Allow
                Action:
                  - dynamodb:DescribeStream
                  - dynamodb:GetRecords
                  - dynamodb:GetShardIterator
                  - dynamodb:ListStreams
                Resource: !Sub ${TableArn.Value}*
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${BucketArn.Value}/files/*
                  - !Sub ${BucketArn.Value}/logos/*
                  - !Sub ${BucketArn.Value}/imports/*
                  - !Sub ${BucketArn.Value}/snapshots/*
                  - !Sub ${BucketArn.Value}/archives/*
              - Effect: Allow
                Action: s3:PutObject
                Resource:
                  - !Sub ${BucketArn.Value}/snapshots/*
                  - !Sub ${BucketArn.Value}/archives/*
              - Effect: Allow
                Action: s3:AbortMultipartUpload
                Resource: !Sub ${BucketArn.Value}/archives/*
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${BucketArn.Value}/files/*
                  - !Sub ${BucketArn.Value}/staging/*
                  - !Sub ${BucketArn.Value}/logos/*
                  - !Sub ${BucketArn.Value}/imports/*
                  - !Sub ${BucketArn.Value}/snapshots/*
                  - !Sub ${BucketArn.Value}/archives/*
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt BucketArn.Value
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !GetAtt SecretArn.Value
              - Effect: Allow
                Action: scheduler:CreateSchedule
                Resource: !Sub arn:${AWS::Partition}:scheduler:${AWS::Region}:${AWS::AccountId}:schedule/${Schedules}/*
              - Effect: Allow
                Action: iam:PassRole
                Resource: !GetAtt SchedulerRole.Arn
              - Effect: Allow
                Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                Resource: !GetAtt MailReports.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt DeadLetters.Arn
              # Any identity, because the sender may be verified through a parent domain, and SES's
              # sandbox also checks the recipient's. The condition is what limits it.
              - Effect: Allow
                Action: [ses:SendEmail, ses:SendRawEmail]
                Resource:
                  - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
                  - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/${ConfigurationSet}
                Condition:
                  StringEqualsIgnoreCaseIfExists: {ses:FromAddress: !Ref Sender}

  Schedules:
    Type: AWS::Scheduler::ScheduleGroup

  SchedulerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: sts:AssumeRole
            Principal: {Service: scheduler.amazonaws.com}
            Condition: {StringEquals: {aws:SourceAccount: !Ref AWS::AccountId}}
      Policies:
        - PolicyName: wake
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: lambda:InvokeFunction
                Resource: !Sub arn:${AWS::Partition}:lambda:${AWS::Region}:${AWS::AccountId}:function:${AWS::StackName}-worker
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt DeadLetters.Arn

  Sweep:
    Type: AWS::Scheduler::Schedule
    Properties:
      GroupName: !Ref Schedules
      ScheduleExpression: rate(15 minutes)
      FlexibleTimeWindow: {Mode: "OFF"}
      Target:
        Arn: !GetAtt WorkerFunction.Arn
        RoleArn: !GetAtt SchedulerRole.Arn
        Input: '{"wake":"sweep"}'
        DeadLetterConfig: {Arn: !GetAtt DeadLetters.Arn}

  DeadLetters:
    Type: AWS::SQS::Queue
    Properties:
      MessageRetentionPeriod: 1209600
      SqsManagedSseEnabled: true

  # Mail, and SES's reports on it.

  # Deleting it would stop all mail, also that of anything else which has come to send from it.
  Identity:
    Type: AWS::SES::EmailIdentity
    Condition: HasIdentity
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      EmailIdentity: !If [IdentityIsDomain, !Select [1, !Split ["@", !Ref Sender]], !Ref Sender]
      MailFromAttributes: !If
        - HasMailFrom
        - {MailFromDomain: !Ref MailFromDomain, BehaviorOnMxFailure: USE_DEFAULT_VALUE}
        - !Ref AWS::NoValue

  ConfigurationSet:
    Type: AWS::SES::ConfigurationSet
    Properties:
      # These are charged for. The alarms watch the account's own rates, which are free.
      ReputationOptions: {ReputationMetricsEnabled: false}

  MailEvents:
    Type: AWS::SES::ConfigurationSetEventDestination
    DependsOn: MailTopicPolicy
    Properties:
      ConfigurationSetName: !Ref ConfigurationSet
      EventDestination:
        Enabled: true
        MatchingEventTypes: [bounce, complaint, delivery, reject]
        SnsDestination: {TopicARN: !Ref MailTopic}

  MailTopic:
    Type: AWS::SNS::Topic

  MailTopicPolicy:
    Type: AWS::SNS::TopicPolicy
    Properties:
      Topics: [!Ref MailTopic]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: sns:Publish
            Principal: {Service: ses.amazonaws.com}
            Resource: !Ref MailTopic
            Condition: {StringEquals: {aws:SourceAccount: !Ref AWS::AccountId}}

  MailSubscription:
    Type: AWS::SNS::Subscription
    Properties:
      TopicArn: !Ref MailTopic
      Protocol: sqs
      Endpoint: !GetAtt MailReports.Arn
      RawMessageDelivery: true

  MailReports:
    Type: AWS::SQS::Queue
    Properties:
      # A report must not overtake the worker's own record of the mail.
      DelaySeconds: 5
      # Six times the worker's time-out.
      VisibilityTimeout: 1800
      SqsManagedSseEnabled: true
      RedrivePolicy: {deadLetterTargetArn: !GetAtt DeadLetters.Arn, maxReceiveCount: 4}

  MailReportsPolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref MailReports]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: sqs:SendMessage
            Principal: {Service: sns.amazonaws.com}
            Resource: !GetAtt MailReports.Arn
            Condition: {ArnEquals: {aws:SourceArn: !Ref MailTopic}}

  # Logs and alarms. docs/operate.md says what to do about each.

  Logs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  Alarms:
    Type: AWS::SNS::Topic
    Properties:
      Subscription:
        - {Protocol: email, Endpoint: !Ref AlarmEmail}

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Requests fail, or an HTTP function crashes or is throttled.
      Namespace: AWS/ApiGateway
      MetricName: 5XXError
      Dimensions:
        - {Name: ApiName, Value: !Ref AWS::StackName}
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  WorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker fails or times out.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions:
        - {Name: FunctionName, Value: !Ref WorkerFunction}
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  WorkerThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker is refused by the account's concurrency limit.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions:
        - {Name: FunctionName, Value: !Ref WorkerFunction}
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  # One invocation may stay four minutes to work off a backlog, and the stream waits meanwhile.
  StreamLagAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker is 15 minutes behind the table's stream.
      Namespace: AWS/Lambda
      MetricName: IteratorAge
      Dimensions:
        - {Name: FunctionName, Value: !Ref WorkerFunction}
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 900000
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  DeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A wake-up or a report from SES failed for good.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions:
        - {Name: QueueName, Value: !GetAtt DeadLetters.QueueName}
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  ParkedJobsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A job failed for good.
      Namespace: duebook
      MetricName: ParkedJobs
      Dimensions:
        - {Name: Stack, Value: !Ref AWS::StackName}
      Statistic: Maximum
      Period: 900
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: ignore
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  PausedLocationsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Bounces or complaints have paused a merchant's mail.
      Namespace: duebook
      MetricName: PausedLocations
      Dimensions:
        - {Name: Stack, Value: !Ref AWS::StackName}
      Statistic: Maximum
      Period: 900
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: ignore
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  JobDelayAlarm:
    Type: AWS::CloudWatch::Alarm
    # Until the first sweep there is no data, which counts as late.
    DependsOn: Sweep
    Properties:
      AlarmDescription: Jobs are 20 minutes late, or the sweep does not run.
      Namespace: duebook
      MetricName: JobDelay
      Dimensions:
        - {Name: Stack, Value: !Ref AWS::StackName}
      Statistic: Maximum
      Period: 900
      EvaluationPeriods: 3
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1200
      TreatMissingData: breaching
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  BounceRateAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The account nears the 5% of bounces at which SES reviews it.
      Namespace: AWS/SES
      MetricName: Reputation.BounceRate
      Statistic: Maximum
      Period: 3600
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 0.04
      TreatMissingData: ignore
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  ComplaintRateAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The account nears the 0.1% of complaints at which SES reviews it.
      Namespace: AWS/SES
      MetricName: Reputation.ComplaintRate
      Statistic: Maximum
      Period: 3600
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 0.0008
      TreatMissingData: ignore
      AlarmActions: [!Ref Alarms]
      OKActions: [!Ref Alarms]

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Condition: HasDashboard
    Properties:
      # Dashboards of all regions share one list of names.
      DashboardName: !Sub ${AWS::StackName}-${AWS::Region}
      DashboardBody: !Sub |
        {"widgets": [
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Requests", "region": "${AWS::Region}", "stat": "Sum", "period": 300,
            "metrics": [
              ["AWS/ApiGateway", "Count", "ApiName", "${AWS::StackName}"],
              ["AWS/ApiGateway", "4XXError", "ApiName", "${AWS::StackName}"],
              ["AWS/ApiGateway", "5XXError", "ApiName", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Milliseconds to answer", "region": "${AWS::Region}", "stat": "p50", "period": 300,
            "metrics": [
              ["AWS/ApiGateway", "Latency", "ApiName", "${AWS::StackName}"],
              ["AWS/ApiGateway", "Latency", "ApiName", "${AWS::StackName}", {"stat": "p99"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Milliseconds by function, p99", "region": "${AWS::Region}", "stat": "p99", "period": 300,
            "metrics": [
              ["AWS/Lambda", "Duration", "FunctionName", "${InvoicesFunction}", {"label": "invoices"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${FilesFunction}", {"label": "files"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${PaymentsFunction}", {"label": "payments"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${AccountsFunction}", {"label": "accounts"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${ReportsFunction}", {"label": "reports"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${DocumentsFunction}", {"label": "documents"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${PayFunction}", {"label": "pay"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${DashboardFunction}", {"label": "dashboard"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${QuadernoFunction}", {"label": "quaderno"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${SimplifyFunction}", {"label": "simplify"}],
              ["AWS/Lambda", "Duration", "FunctionName", "${KvassFunction}", {"label": "kvass"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "The worker", "region": "${AWS::Region}", "stat": "Sum", "period": 300,
            "metrics": [
              ["AWS/Lambda", "Invocations", "FunctionName", "${WorkerFunction}"],
              ["AWS/Lambda", "Errors", "FunctionName", "${WorkerFunction}"],
              ["AWS/Lambda", "Throttles", "FunctionName", "${WorkerFunction}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Seconds that jobs are late", "region": "${AWS::Region}", "stat": "Maximum", "period": 900,
            "metrics": [
              ["duebook", "JobDelay", "Stack", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Waiting for a person", "region": "${AWS::Region}", "stat": "Maximum", "period": 900,
            "metrics": [
              ["duebook", "ParkedJobs", "Stack", "${AWS::StackName}"],
              ["duebook", "PausedLocations", "Stack", "${AWS::StackName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${DeadLetters.QueueName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "The account's mail", "region": "${AWS::Region}", "stat": "Sum", "period": 3600,
            "metrics": [
              ["AWS/SES", "Send"],
              ["AWS/SES", "Delivery"],
              ["AWS/SES", "Bounce"],
              ["AWS/SES", "Complaint"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "The account's reputation", "region": "${AWS::Region}", "stat": "Maximum", "period": 3600,
            "metrics": [
              ["AWS/SES", "Reputation.BounceRate"],
              ["AWS/SES", "Reputation.ComplaintRate"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "The account's functions at once", "region": "${AWS::Region}", "stat": "Maximum", "period": 300,
            "metrics": [
              ["AWS/Lambda", "ConcurrentExecutions"]]}}]}

Outputs:
  BaseUrl:
    Description: Where the API and the pay pages are
    Value: !If
      - HasBaseUrl
      - !Ref BaseUrl
      - !If [HasDomain, !Sub "https://${DomainName}", !Sub "https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/Prod"]
  DomainTarget:
    Condition: HasDomain
    Description: Point a CNAME or alias record for DomainName here
    Value: !GetAtt Domain.RegionalDomainName
  TableName:
    Value: !If
      - IsRestored
      - !Select [1, !Split [/, !Sub "${RestoredStreamArn}/"]]
      - !If [CreatesData, !Ref Table, !Select [1, !Split [/, !Sub "${KeptStreamArn}/"]]]
  BucketName:
    Value: !If [CreatesData, !Ref Bucket, !Ref KeptBucket]
  SecretId:
    Description: The secret's name, not its value
    Value: !GetAtt SecretArn.Value
  AdoptWith:
    Description: The parameters with which a new stack takes over the data, once this one is deleted
    Value: !Sub
      - KeptStreamArn=${Stream} KeptBucket=${Name} KeptSecretArn=${SecretArn.Value}
      - Stream: !If [IsRestored, !Ref RestoredStreamArn, !If [CreatesData, !GetAtt Table.StreamArn, !Ref KeptStreamArn]]
        Name: !If [CreatesData, !Ref Bucket, !Ref KeptBucket]
  LogGroup:
    Value: !Ref Logs
  AccessLogGroup:
    Condition: HasAccessLogs
    Value: !Ref AccessLog
  DashboardName:
    Condition: HasDashboard
    Value: !Ref Dashboard
  AlarmTopicArn:
    Value: !Ref Alarms
  ConfigurationSetName:
    Value: !Ref ConfigurationSet
  DeadLetterQueueUrl:
    Value: !Ref DeadLetters
  Sender:
    Value: !Ref Sender
  MailRate:
    Value: !Ref MailRate
  TestLocations:
    Value: !Ref AllowTestLocations
